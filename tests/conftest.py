from zlib import crc32

from cases import CASES, FURTHER


def pytest_addoption(parser):
    parser.addoption("--every-model", action="store_true", help="see FURTHER in tests/cases.py")


def pytest_generate_tests(metafunc):
    """A test with a `case` runs over the usual models, and one more that its name picks."""
    if "case" not in metafunc.fixturenames:
        return
    further = [FURTHER[crc32(metafunc.function.__name__.encode()) % len(FURTHER)]]
    if metafunc.definition.get_closest_marker("usual_models"):
        further = []
    elif metafunc.config.getoption("every_model"):
        further = FURTHER
    metafunc.parametrize("case", CASES + further, ids=lambda case: case.label)
