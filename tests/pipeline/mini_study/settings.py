from fiscalflow.config.study import StudySettings, Window


class Settings(StudySettings):
    variable: str
    unit: str
    window: Window = Window(start="1980", end="1989")
    draws: int = 10

    def needs(self):
        return {self.variable: (self.unit,)}
