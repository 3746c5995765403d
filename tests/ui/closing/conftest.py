from tests.review.conftest import ana, impostor, keys, office  # noqa: F401
