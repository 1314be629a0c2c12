import { isObservable, Observable } from 'rxjs';
import { injectOwner, type OwnerId } from '../../angular/owner/owner';
import { requireResult } from '../../angular/require-result';
import { runAsTask, type TaskLink } from '../../angular/task-link';
import { lastValue } from '../../promises/last-value';
import { onAbort } from '../../util/abort';
import { check } from '../../util/options/check';
import type { Rule } from '../../util/options/rules';
import { noop } from '../../util/reporting';
import type { TaskWorkerOptions, WorkerWithDefaults } from '../task-worker';
import { checkReadable, fingerprintOf } from './fingerprint';
import { forgetOldUploads, UploadPlace } from './upload-place';
import { tusRetry } from './upload-retry';

const BLOB: Rule = { description: 'a File or a Blob', accepts: (value) => value instanceof Blob };

/** A worker for `injectTasks`. */
export type UploadWorker<Input, Result> = (
  file: Input,
  options: TaskWorkerOptions,
) => Promise<Result>;

/** What a function of the app's may give. */
export type Eventually<T> = Observable<T> | PromiseLike<T> | T;

/** One kind of server. An `Address` is JSON data that names an unfinished upload there. */
export interface Protocol<Input, Address, Result> {
  readonly name: string;
  /** Where the file goes, as JSON data. An upload goes on only if that is the same. */
  destinationOf(file: Input): unknown;
  /** An address that an earlier release has stored. */
  takeOldAddress?(file: Input, owner: OwnerId): Address | undefined;
  /** One attempt. It resolves only once the server has accepted the last step. */
  send(file: Input, attempt: UploadAttempt<Address>): Promise<Result>;
  discard(address: Address): Eventually<unknown>;
}

export interface UploadAttempt<Address> {
  readonly signal: AbortSignal;
  readonly place: Pick<UploadPlace<Address>, 'address' | 'keep'>;
  /** The same for the attempts of a task, until it ends. */
  readonly run: object;
  /** Its outcome, until `signal` aborts. The requests that it makes are the task's. */
  call<T>(make: () => Eventually<T>): Promise<T>;
  /** Says how many bytes the server has from earlier attempts, and how many have gone in all. */
  resumeAt(bytes: number): void;
  report(bytes: number): void;
  /** While the server may have it all, a pause waits: a stop could not tell whether it was accepted. */
  setFinishing(isFinishing: boolean): void;
}

/** What a task keeps from one attempt to the next. */
interface Memory<Address> {
  readonly places: Map<string, UploadPlace<Address>>;
  run: object;
}

/** All that resumable uploads have in common: identity, stored addresses, progress and pauses. Needs an injection context. */
export function resumableWorker<Input extends Blob, Address, Result>(
  protocol: Protocol<Input, Address, Result>,
): UploadWorker<Input, Result> {
  const owner = injectOwner(protocol.name);
  const memories = new WeakMap<object, Memory<Address>>();
  forgetOldUploads();

  async function placeOf(
    file: Input,
    user: OwnerId,
    { places }: Memory<Address>,
  ): Promise<UploadPlace<Address>> {
    const { name, lastModified } = file as Partial<File>;
    const identity = [
      protocol.name,
      user,
      protocol.destinationOf(file),
      name,
      file.size,
      lastModified,
    ];
    const key = JSON.stringify([...identity, await fingerprintOf(file)]);
    // Samples alone are too little to tell one Blob from another.
    const isKept = file instanceof File && user !== undefined;
    const place = places.get(key) ?? new UploadPlace(isKept ? key : undefined);
    places.set(key, place);
    return place;
  }

  const worker: UploadWorker<Input, Result> = async (
    file,
    { signal: given, setProgress, ɵresumable },
  ) => {
    check(`the input of ${protocol.name}`, file, BLOB);
    const user = owner.author().id;
    const controller = new AbortController();
    const { signal } = controller;
    let isFinishing = false;
    let pause: unknown;
    const obeyPause = (): void => void (pause && !isFinishing && controller.abort(pause));
    const release = (): void => {
      memory.places.forEach((place) => place.release());
      memory.run = {};
    };
    const discard = async (place: UploadPlace<Address>): Promise<void> => {
      await place.claim();
      const { address } = place;
      const isOwn = address !== undefined && owner.canSendAs(user);
      if (isOwn) place.keep(undefined);
      place.release();
      if (isOwn) await settle(() => protocol.discard(address), new AbortController().signal);
    };
    const resumption = ɵresumable?.({
      stop: (reason) => {
        pause = reason;
        obeyPause();
      },
      release,
      // A part that cannot be deleted is left for the server to expire.
      discard: () => memory.places.forEach((place) => void discard(place).catch(noop)),
    });
    const task = resumption?.task ?? {};
    const memory: Memory<Address> = memories.get(task) ?? { places: new Map(), run: {} };
    memories.set(task, memory);
    if (given.aborted) controller.abort(given.reason);
    const stopListening = onAbort(given, () => controller.abort(given.reason));

    try {
      const place = await placeOf(file, user, memory);
      signal.throwIfAborted();
      await place.claim();
      signal.throwIfAborted();
      const old = place.address === undefined ? protocol.takeOldAddress?.(file, user) : undefined;
      if (old !== undefined) place.keep(old);
      const result = await protocol.send(file, {
        signal,
        place,
        run: memory.run,
        call: (make) => settle(make, signal, resumption?.link),
        resumeAt: (bytes) => (resumption?.resumeAt ?? setProgress)(bytes / file.size),
        report: (bytes) => setProgress(bytes / file.size),
        setFinishing: (value) => {
          isFinishing = value;
          obeyPause();
        },
      });
      place.keep(undefined);
      place.release();
      return result;
    } catch (error) {
      signal.throwIfAborted();
      // A browser reports a file that it cannot read as a network error.
      await checkReadable(file);
      throw error;
    } finally {
      stopListening();
      if (!resumption) release();
    }
  };
  const defaults: WorkerWithDefaults = { ɵdefaults: { needsNetwork: true, retry: tusRetry() } };
  return Object.assign(worker, defaults);
}

function settle<T>(make: () => Eventually<T>, signal: AbortSignal, link?: TaskLink): Promise<T> {
  const values = new Observable<T>((subscriber) => {
    const made = make();
    if (isObservable(made)) return requireResult(made, "an upload's request").subscribe(subscriber);
    Promise.resolve(made).then(
      (value) => {
        subscriber.next(value);
        subscriber.complete();
      },
      (error) => subscriber.error(error),
    );
    return noop;
  });
  return runAsTask(link, () => lastValue(values, signal));
}
