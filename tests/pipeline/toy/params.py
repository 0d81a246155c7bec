from speechrepro.core.settings import Settings
from stages.params import SuiteOf


class Suite(SuiteOf[int]):
    pass


class Study(Settings):
    wrong: int
