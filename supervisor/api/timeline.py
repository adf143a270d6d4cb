"""The route behind the live Gantt chart."""

from fastapi import APIRouter

router = APIRouter(tags=["cell"])
