"""The yardstick for `service`: a plain FastAPI route that reads one row with the SQLAlchemy ORM."""

import os

from fastapi import FastAPI
from pydantic import BaseModel
from sqlalchemy import create_engine, make_url
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column


class Base(DeclarativeBase):
    pass


class Thing(Base):
    __tablename__ = "things"
    id: Mapped[int] = mapped_column(primary_key=True)
    value: Mapped[float]


class ThingOut(BaseModel):
    id: int
    value: float


url = make_url(os.environ["PLAIN_DATABASE_URL"])
engine = create_engine(url.set(drivername="postgresql+psycopg") if url.host else url)
Base.metadata.create_all(engine)
with Session(engine) as session, session.begin():
    session.merge(Thing(id=1, value=1.5))
app = FastAPI()


@app.get("/thing")
def get_thing() -> ThingOut:
    with Session(engine) as session:
        return ThingOut.model_validate(session.get(Thing, 1), from_attributes=True)
