def start(window: object) -> None:
    pass
