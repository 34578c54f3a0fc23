"""The records of exhibits, under the name by which users' studies import them."""

from fiscalflow.exhibits.records import *  # noqa: F403
