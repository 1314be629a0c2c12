import { Listeners } from '../../../util/listeners';
import { fieldOf, isSameJson, type OwnTest } from '../../values/change';
import type { TabMessages } from '../storage/tab-messages';
import type { Merge, RecordNews, Snapshot } from './record-channel';

/** An edit can be stored just after the write before it has ended, so the last few are remembered. */
const REMEMBERED_WRITES = 16;

/** What the tabs of this device have lately learned of records. Each is named by its lane's key. */
export class RecordBoard {
  /** The app's `merge` functions, for as long as a record is open or has entries. */
  readonly merges = new Map<string, Merge>();
  readonly #listeners = new Listeners<[laneKey: string, news: RecordNews]>();
  #writes: (RecordNews & { readonly laneKey: string })[] = [];
  #lastStamp = 0;

  constructor(private readonly tabs: TabMessages) {
    tabs.listen((message) => {
      if (message.type === 'record') this.#hear(message.laneKey, message.news);
    });
  }

  /** A time for a snapshot, later than that of any which this tab has seen. */
  stamp(): number {
    this.#lastStamp = Math.max(Date.now(), this.#lastStamp + 0.001);
    return this.#lastStamp;
  }

  see(snapshot: Snapshot | undefined): void {
    this.#lastStamp = Math.max(this.#lastStamp, snapshot?.at ?? 0);
  }

  /** Returns a function that stops listening. */
  listen(listener: (laneKey: string, news: RecordNews) => void): () => void {
    return this.#listeners.add(listener);
  }

  /** Tells every tab, this one too. */
  post(laneKey: string, news: RecordNews): void {
    if (this.tabs.hasPeers) this.tabs.broadcast({ type: 'record', laneKey, news });
    this.#hear(laneKey, news);
  }

  /** What this device's last write has left on the server. */
  lastWritten(laneKey: string): Snapshot | undefined {
    return this.#writesTo(laneKey).at(-1)?.snapshot;
  }

  ownTest(laneKey: string): OwnTest {
    return (path, value) =>
      this.#writesTo(laneKey).some(({ written, snapshot }) => {
        const { base, mine, isMerged } = written!.edit;
        const [from, to, result] = [base, mine, snapshot?.value].map((all) =>
          path.reduce(fieldOf, all),
        );
        return !isMerged && !isSameJson(from, to) && isSameJson(result, value);
      });
  }

  #writesTo(laneKey: string): RecordNews[] {
    return this.#writes.filter((write) => write.laneKey === laneKey);
  }

  #hear(laneKey: string, news: RecordNews): void {
    this.see(news.snapshot);
    if (news.written && news.snapshot) {
      this.#writes = [...this.#writes, { laneKey, ...news }].slice(-REMEMBERED_WRITES);
    }
    this.#listeners.tell(laneKey, news);
  }
}

/** The later of two snapshots. */
export function newerOf(a: Snapshot | undefined, b: Snapshot | undefined): Snapshot | undefined {
  return !a || (b && b.at > a.at) ? b : a;
}
