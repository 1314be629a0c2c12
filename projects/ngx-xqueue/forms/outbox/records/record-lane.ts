// How a record is named in the outbox and in `localStorage`.

export function laneOfAddress(resolvedUrl: string): string {
  return `record ${resolvedUrl}`;
}

export function addressOfLane(lane: string): string {
  return lane.slice(laneOfAddress('').length);
}

/** The key of a draft is this, and then the key of its record's lane. */
export function draftPrefix(outboxName: string): string {
  return `${outboxName} draft `;
}
