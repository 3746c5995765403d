from tests.accounting.methods.conftest import demo  # noqa: F401
