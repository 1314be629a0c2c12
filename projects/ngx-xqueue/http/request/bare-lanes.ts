/** A request that waits for the one before it in its lane. */
export interface LaneMember {
  onLaneFree(): void;
}

/** Keeps lanes in order while they have a request that no queue knows of, as when the engine is missing. */
export class BareLanes {
  readonly #lanes = new Map<string, Set<LaneMember>>();

  /** Gives whether the request may go now. If not, it is told when. */
  enter(name: string, member: LaneMember, isQueued: boolean): boolean {
    if (isQueued && !this.#lanes.has(name)) return true;
    const lane = this.#lanes.get(name) ?? new Set();
    this.#lanes.set(name, lane.add(member));
    return firstOf(lane) === member;
  }

  leave(name: string, member: LaneMember): void {
    const lane = this.#lanes.get(name);
    const wasFirst = lane && firstOf(lane) === member;
    lane?.delete(member);
    if (!wasFirst) return;
    if (lane.size) firstOf(lane)!.onLaneFree();
    else this.#lanes.delete(name);
  }
}

function firstOf(lane: Set<LaneMember>): LaneMember | undefined {
  return lane.values().next().value;
}
