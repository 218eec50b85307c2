from tests.formats.conftest import errors_name_the_flags

__all__ = ["errors_name_the_flags"]
