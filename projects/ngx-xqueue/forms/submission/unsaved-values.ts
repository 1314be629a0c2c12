import { DestroyRef, inject, Injectable } from '@angular/core';
import { Subject } from 'rxjs';
import type { SubmittedValue } from './submitted-value';

/**
 * The values of all submissions that are not saved, and may yet be sent again. Each hears of what is
 * submitted after it in its lane, so that it never lands on top of that.
 */
@Injectable({ providedIn: 'root' })
export class UnsavedValues {
  /** Emits each value that a submission of the app accepts, and completes when the app ends. */
  readonly accepted = new Subject<SubmittedValue>();
  readonly #lanes = new Map<string, Set<SubmittedValue>>();
  /** For forms that name no lane: by their code, the lane of one that has left unsaved values. */
  readonly #vacatedLanes = new Map<string, string>();
  #laneCount = 0;

  constructor() {
    inject(DestroyRef).onDestroy(() => this.accepted.complete());
  }

  /** The lane of a submission that names none. */
  newLane(): string {
    this.#laneCount++;
    return `submission ${this.#laneCount}`;
  }

  /** Offers a lane to the next form that the same code makes, which may show the same record. */
  vacate(origin: string, laneKey: string): () => void {
    this.#vacatedLanes.set(origin, laneKey);
    return () => {
      if (this.#vacatedLanes.get(origin) === laneKey) this.#vacatedLanes.delete(origin);
    };
  }

  takeVacated(origin: string): string | undefined {
    const laneKey = this.#vacatedLanes.get(origin);
    this.#vacatedLanes.delete(origin);
    return laneKey;
  }

  /** Those of the same lane and author. */
  before({ place, author }: SubmittedValue): SubmittedValue[] {
    const lane = this.#lanes.get(place.laneKey) ?? [];
    return [...lane].filter((earlier) => earlier.author.id === author.id);
  }

  accept(submitted: SubmittedValue): void {
    for (const earlier of this.before(submitted)) {
      earlier.noteLater(submitted);
      if (earlier.isReplaced) this.delete(earlier);
    }
    this.add(submitted);
    this.accepted.next(submitted);
  }

  add(submitted: SubmittedValue): void {
    const { laneKey } = submitted.place;
    const lane = this.#lanes.get(laneKey) ?? new Set<SubmittedValue>();
    this.#lanes.set(laneKey, lane.add(submitted));
  }

  /** Lets go of what has failed in a submission that is destroyed, unless an autosave keeps it. */
  releaseAbandoned(issuer: object): void {
    for (const submitted of [...this.#lanes.values()].flatMap((lane) => [...lane])) {
      const isAbandoned = submitted.issuer === issuer && !submitted.isUnderWay && !submitted.keeper;
      if (isAbandoned) this.delete(submitted);
    }
  }

  delete(submitted: SubmittedValue): void {
    const { laneKey } = submitted.place;
    const lane = this.#lanes.get(laneKey);
    lane?.delete(submitted);
    if (!lane?.size) this.#lanes.delete(laneKey);
  }
}
