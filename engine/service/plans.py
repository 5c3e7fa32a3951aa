"""The planner's plans: searching for one, changing it, and moving through its history."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from engine.delivery.study import Locks, Start
from engine.jobs import Job
from engine.replanning import replan
from engine.scenario import Scenario, refuse
from engine.service.answers import Answer, pack_answer, unpack_answer
from engine.service.baselines import Baselines, standing_of
from engine.service.jobs import Jobs
from engine.service.scenarios import Scenarios, State, moment_text
from engine.solving import Budget, Watch
from engine.studies import TITLES, Results, find_study, missing_inputs, run_study
from engine.workspace import DeletedError, Step, Workspace, WorkspaceError
from engine.workspace.plans import STOPGAP

_ANSWERS_AT_HAND = 8
_BREAKS_RULES = "The search's plan breaks rules and yours does not, so yours is kept."


@dataclass(frozen=True, eq=False)
class Standing:
    """The plan that stands for one state of a scenario. A change of plan names the one that it was based on.

    `stale` says that the answer is to earlier inputs. `unsaved` says why a search's plan is in memory only; it then
    has no `step`.
    """

    state: State
    study: str
    answer: Answer
    step: Step | None
    redo: Step | None = None
    offer: Step | None = None
    unsaved: str = ""

    @property
    def stale(self) -> bool:
        return self.answer.scenario != self.state.scenario

    @property
    def is_stopgap(self) -> bool:
        """Whether this is only the baseline, which stands in until the search has run."""
        return self.step is not None and self.step.kind == STOPGAP

    @property
    def base(self) -> int | None:
        return self.step.id if self.step else None


def _search(
    study: str, scenario: Scenario, how: Mapping[str, Any], start: Start | None, *, watch: Watch
) -> dict[str, Any]:
    results: Results
    if start:
        locks = Locks.from_options(how["options"])
        results = {None: replan(scenario, start, locks=locks, budget=how["budget"], watch=watch)}
    else:
        results = run_study(study, scenario, watch=watch, **how)
    tuning = next(iter(results.values())).options
    watch.phase("Saving the plan")
    answer = Answer(results, {name: value for name, value in how["options"].items() if name not in tuning})
    found = {"plans": pack_answer(answer), "feasible": answer.feasible, "stopped": watch.stopped()}
    return found | {"standing": standing_of(results[None])} if find_study(study).baseline else found


class Plans:
    def __init__(self, workspace: Workspace, scenarios: Scenarios, jobs: Jobs) -> None:
        self._history, self._scenarios, self._jobs = workspace.plans, scenarios, jobs
        self._baselines = Baselines(workspace, jobs)
        self._unsaved: dict[tuple[int, str], partial[int]] = {}
        self.read = lru_cache(_ANSWERS_AT_HAND)(self._read)

    def _read(self, study: str, step: Step) -> Answer:
        return unpack_answer(study, self._scenarios.at(step.revision).valid(), self._history.read(step.id))

    def standing(self, state: State, study: str) -> Standing | None:
        """The plan for the state's inputs, else the last one for earlier inputs."""
        if found := self._not_yet_saved(state, study):
            return found
        if (position := self._history.position(state.revision, study)) is None:
            return None
        answer = self.read(study, position.step)
        baseline = self._baselines.of(state.id, study, answer.scenario) or answer.baseline
        answer = replace(answer, baseline=baseline)
        return Standing(state, study, answer, position.step, position.redo, position.offer)

    def _not_yet_saved(self, state: State, study: str) -> Standing | None:
        """Try again to save a search's plan that the workspace could not take, and give it if that fails."""
        if (save := self._unsaved.pop((state.id, study), None)) is None:
            return None
        try:
            save()
        except DeletedError:
            raise
        except WorkspaceError as error:
            self._unsaved[state.id, study] = save
            answer = unpack_answer(study, self._scenarios.at(save.args[0]).valid(), save.keywords["plans"])
            return Standing(state, study, answer, None, unsaved=f"This plan is not saved. {error}")
        return None

    def steps(self, state: State, study: str) -> list[Step]:
        """Every plan that the scenario has had, the latest first."""
        return self._history.steps(state.id, study)

    def before_edits(self, standing: Standing) -> Answer | None:
        """The plan that the planner's latest run of edits and locks began from, if it has changed since."""
        steps = {step.id: step for step in self.steps(standing.state, standing.study)}
        step, edited = standing.step, False
        while step and step.kind in ("edit", "lock"):
            edited |= step.kind == "edit"
            step = steps.get(step.parent or 0)
        return self.read(standing.study, step) if step and edited else None

    def search_job(self, state: State, study: str) -> Job | None:
        """The search that is running for the scenario, or else the last one for this state."""
        job = self._jobs.last(state.id, f"plan.{study}")
        return job if job and (not job.finished or job.inputs.startswith(f"{state.revision} ")) else None

    def search(
        self,
        state: State,
        study: str,
        budget: Budget,
        *,
        method: str = "auto",
        seed: int = 0,
        start: Start | None = None,
        tuning: Mapping[str, Any] | None = None,
    ) -> Job:
        """Search in place of any search that is running. It keeps the plan's locks, and goes on from it if it can.

        With a `start`, the usual search for deliveries pays for each change to that plan.
        `tuning` holds the method's options. Unlike locks, they pass to no later search.
        Raises `InputError` for what the study lacks, and for what the method does not support.
        """
        chosen, scenario, before = find_study(study), state.valid(), self.standing(state, study)
        options = dict(before.answer.options) if before else {}
        refuse(missing_inputs(study, scenario) or chosen.refusals(method, scenario, options))
        tuning = chosen.read_options(method, tuning)
        how = {"method": method, "budget": budget, "seed": seed, "options": options | tuning}
        if before and not before.is_stopgap and chosen.methods[method].uses_start:
            how["starts"] = before.answer.plans
        base = before.base if before else None
        is_free = method == "auto" and not (start or Locks.from_options(options))
        was_feasible = before and not before.stale and before.answer.feasible

        def keep(found: dict[str, Any]) -> None:
            note = f"{chosen.methods[method].title}{', stopped early' if found['stopped'] else ''}"
            if is_free and (simple := self._baselines.ahead_of(state.id, study, scenario, found)):
                found, note = found | simple, f"{note}, which found nothing better than the simple plan"
            aside = _BREAKS_RULES if was_feasible and not found["feasible"] else ""
            place = state.revision, study, base, "search", note
            self._unsaved[state.id, study] = partial(
                self._history.add_found, *place, plans=found["plans"], aside=aside
            )
            with suppress(DeletedError):
                self._not_yet_saved(state, study)

        compiling = self._jobs.compiling(study, scenario) if method == "auto" else None
        baseline = self._baselines.find(state, study, budget.seconds or 0.0, stand_in=bool(compiling))
        job = Job(
            title=f"Planning: {TITLES[study]}",
            owner=state.id,
            name=f"plan.{study}",
            inputs=f"{state.revision} {base} {method} {budget} {seed} {tuning}",
            call=partial(_search, study, scenario, how, start),
            keep=keep,
            after=[baseline] if baseline else [],
            needs=compiling,
        )
        return self._jobs.start(job)

    def see_to(self, state: State, study: str, budget: Budget, *, renew: bool = False) -> Job | None:
        """Start what a page needs before it can show an answer, once for each state. Gives the job to wait for.

        With `renew`, an answer to earlier inputs will not do.
        """
        job = self.search_job(state, study)
        running, standing = job and not job.finished, self.standing(state, study)
        lacking = (
            standing is None or (standing.is_stopgap and not standing.redo) or (renew and standing.stale)
        )
        if job is None and lacking:
            return self.search(state, study, budget)
        if running or standing is None or standing.stale or standing.answer.baseline:
            return job
        baseline = self._baselines.last_job(state, study) or self._baselines.find(state, study, 0.0)
        return baseline if baseline and not baseline.finished else job

    def change(self, before: Standing, answer: Answer, note: str, kind: str = "edit") -> None:
        """A step of the planner's own. Raises `ConflictError` unless `before` still stands."""
        self._record(before.state, before.study, before.base, answer, note, kind)

    def give(self, state: State, study: str, answer: Answer, note: str) -> None:
        """The first plan of a scenario that was made for it."""
        self._record(state, study, None, answer, note, "search")

    def _record(
        self, state: State, study: str, base: int | None, answer: Answer, note: str, kind: str
    ) -> None:
        if answer.scenario != state.scenario:
            raise WorkspaceError("This plan belongs to other inputs. Plan again first.")
        self._history.add(state.revision, study, base, kind, note, pack_answer(answer))

    def undo(self, before: Standing) -> None:
        self._history.undo(before.state.revision, before.study, before.base)

    def redo(self, before: Standing) -> None:
        self._history.redo(before.state.revision, before.study, before.base)

    def bring_back(self, before: Standing, step: Step) -> None:
        """Make a step of the history stand again, or take the plan that is on offer."""
        note = step.note if step == before.offer else f"Back to the plan of {moment_text(step.saved_at)}"
        self._history.bring_back(before.state.revision, before.study, before.base, step.id, note)

    def decline(self, before: Standing) -> None:
        self._history.decline(before.state.revision, before.study)
