"""What may be asked of the API: its queries and bodies. Their descriptions go into the OpenAPI document."""

from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictBool, StrictFloat, model_validator

from avitrack_ros.records.event import Kind

EVERY_STAND = "*"
_LARGEST_SEQUENCE = 2**63 - 1
_TIME = "ISO 8601, in the stand's time zone unless it has an offset; or seconds since 1970"


def _storable(text: str) -> str:
    if "\0" in text:
        raise ValueError("cannot hold a null character")
    return text


Name = Annotated[str, Field(min_length=1, max_length=500), AfterValidator(_storable)]
Person = Annotated[str, Field(max_length=100), AfterValidator(_storable)]
Reason = Annotated[str, Field(max_length=500), AfterValidator(_storable)]


class Asked(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class NoQuery(Asked):
    pass


class Names(Asked):
    """Those in a path."""

    id: Name = ""
    key: Name = ""


class StandQuery(Asked):
    stand: Name | None = Field(
        None, description=f"A stand's name, or {EVERY_STAND} for all. By default the server's own, if it has one"
    )


class PeriodQuery(StandQuery):
    since: str | None = Field(None, alias="from", description=f"The period's first instant: {_TIME}")
    until: str | None = Field(None, alias="to", description="The first instant after the period, in the same form")


class TurnaroundsQuery(PeriodQuery):
    flight: Name | None = Field(None, description="Any part of the flight's name; case and spaces do not matter")
    limit: int = Field(50, ge=1, le=200, description="The most on one page")
    cursor: str | None = Field(None, description="Where the previous page ended. Take it only from `next`")


class EventsQuery(PeriodQuery):
    kind: Kind | None = None
    after: int = Field(0, ge=0, le=_LARGEST_SEQUENCE, description="Only those with a greater `sequence`")
    limit: int = Field(500, ge=1, le=1000, description="The most on one page")


class AlertsQuery(StandQuery):
    open: bool = Field(False, description="Only those that nobody has acknowledged")
    limit: int = Field(200, ge=1, le=1000, description="The most to give")


class NewAcknowledgements(Asked):
    """An operator has seen these alerts."""

    events: list[Name] = Field(min_length=1, max_length=1000, description="The alerts' keys")
    by: Person = ""


class NewCorrection(Asked):
    """Gives a milestone another time, or withdraws it."""

    time: str | StrictFloat | None = Field(None, description=f"When it really happened: {_TIME}")
    withdraw: StrictBool = Field(False, description="It did not happen")
    by: Person = Field(description="Who says so")
    reason: Reason = ""

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if self.withdraw == (self.time is not None):
            raise ValueError('give either "time" or "withdraw": true')
        if not self.by.strip():
            raise ValueError('"by" must say who makes the correction')
        return self
