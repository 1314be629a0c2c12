import { causesOf } from '../../answers/causes-of';
import { isPage } from '../../answers/is-page';
import { readFailure } from '../../answers/read-failure';
import { check } from '../../util/options/check';
import { type Rule, rules } from '../../util/options/rules';
import { putPart } from './put-part';
import type { Eventually, UploadAttempt } from './resumable-worker';
import type { S3Api, S3Part } from './s3-api';
import { missingHeader, pageError } from './upload-errors';

const SMALLEST_PART = 5 * 1024 * 1024;
const MOST_PARTS = 10_000;
const PARTS_AT_ONCE = 4;
/** A browser has no more for one host, and a part that waits for one would seem to stall. */
const CONNECTIONS = 6;

const UPLOAD: Rule = {
  description: 'JSON data that names the upload',
  accepts: (value) => !!value,
};
const PARTS: Rule = {
  description: 'an array of { PartNumber, ETag }',
  accepts: (value) => Array.isArray(value) && value.every((part) => part?.PartNumber && part.ETag),
};

/** By its place: the parts of an upload whose completion has had no clear answer. */
const whole = new WeakMap<object, S3Part[]>();

/** How many of this page's files are going. */
let transfers = 0;

/** One attempt at a multipart upload. */
export class S3Transfer<Input extends Blob, Upload, Result> {
  readonly #partSize: number;
  readonly #numbers: number[];

  constructor(
    private readonly api: S3Api<Input, Upload, Result>,
    private readonly file: Input,
    private readonly attempt: UploadAttempt<Upload>,
  ) {
    this.#partSize = Math.max(SMALLEST_PART, Math.ceil(file.size / MOST_PARTS));
    this.#numbers = Array.from(
      { length: Math.ceil(file.size / this.#partSize) || 1 },
      (_, i) => i + 1,
    );
  }

  async run(): Promise<Result> {
    const { place } = this.attempt;
    transfers++;
    return this.#upload()
      .catch((error) =>
        place.address === undefined && isGone(error) ? this.#upload() : Promise.reject(error),
      )
      .finally(() => transfers--);
  }

  async #upload(): Promise<Result> {
    const { api, attempt } = this;
    const { place } = attempt;
    const isNew = place.address === undefined;
    if (isNew) {
      whole.delete(place);
      place.keep(check('create()', await this.#ask(() => api.create(this.file)), UPLOAD));
    }
    const upload = place.address!;
    try {
      const parts =
        whole.get(place) ??
        (await this.#sendParts(upload, isNew ? new Map() : await this.#list(upload)));
      whole.set(place, parts);
      attempt.setFinishing(true);
      attempt.resumeAt(this.file.size);
      return await this.#ask(() => api.complete(upload, parts));
    } catch (error) {
      if (!attempt.signal.aborted && !readFailure(error)?.mayPass) whole.delete(place);
      if (isGone(error)) place.keep(undefined);
      attempt.setFinishing(false);
      throw error;
    }
  }

  /** Sends those that `tags` lacks, several at a time. After a failure, the ones in flight still end. */
  async #sendParts(upload: Upload, tags: Map<number, string | undefined>): Promise<S3Part[]> {
    const { attempt } = this;
    const missing = this.#numbers.filter((number) => !tags.has(number));
    let sent = missing.reduce((left, number) => left - this.#slice(number).size, this.file.size);
    attempt.resumeAt(sent);
    const errors: unknown[] = [];

    const send = async (number: number, isFirstTry = true): Promise<void> => {
      const signed = await this.#ask(() => this.api.signPart(upload, number));
      const { url, headers = {} } = typeof signed === 'string' ? { url: signed } : Object(signed);
      const part = this.#slice(number);
      let counted = 0;
      const onBytes = (bytes: number): void => {
        sent += bytes - counted;
        counted = bytes;
        attempt.report(sent);
      };
      try {
        check('the url of signPart()', url, rules.string);
        tags.set(number, await attempt.call(() => putPart(url, headers, part, onBytes)));
        onBytes(part.size);
      } catch (error) {
        sent -= counted;
        // A cut, or a signature that has expired, need not stop the other parts.
        const failure = readFailure(error);
        if (!isFirstTry || !(failure?.isUnanswered || failure?.status === 403)) throw error;
        await send(number, false);
      }
    };
    const inFlight = new Set<Promise<unknown>>();
    while (inFlight.size || (missing.length && !errors.length)) {
      const share = Math.min(PARTS_AT_ONCE, Math.floor(CONNECTIONS / transfers) || 1);
      const room = errors.length ? 0 : Math.max(0, share - inFlight.size);
      for (const number of missing.splice(0, room)) {
        const part: Promise<unknown> = send(number)
          .catch((error) => errors.push(error))
          .then(() => inFlight.delete(part));
        inFlight.add(part);
      }
      await Promise.race(inFlight);
    }
    if (errors.length) throw errors[0];

    const listed = [...tags.values()].includes(undefined) ? await this.#list(upload) : tags;
    return this.#numbers.map((PartNumber) => {
      const ETag = tags.get(PartNumber) ?? listed.get(PartNumber);
      if (!ETag) throw missingHeader('ETag');
      return { PartNumber, ETag };
    });
  }

  async #list(upload: Upload): Promise<Map<number, string>> {
    // S3 leaves out a list that is empty.
    const parts = check(
      'listParts()',
      (await this.#ask(() => this.api.listParts(upload))) ?? [],
      PARTS,
    );
    return new Map(parts.map(({ PartNumber, ETag }) => [+PartNumber, ETag]));
  }

  #slice(number: number): Blob {
    return this.file.slice((number - 1) * this.#partSize, number * this.#partSize);
  }

  /** Calls the app's function. `fetch` resolves a failure, and S3 may answer a completion with 200 and an error. */
  async #ask<T>(call: () => Eventually<T>): Promise<T> {
    const value = await this.attempt.call(call);
    if (value instanceof Response && !value.ok) throw value;
    const body =
      typeof value === 'string' ? value : value instanceof Response && (await value.clone().text());
    if (isPage({ status: 200, body })) throw pageError(null);
    const [, code] = /<Error>\s*<Code>(\w+)/.exec(`${body}`) ?? [];
    if (code)
      throw Object.assign(new Error(`ngx-xqueue: the bucket has answered with ${code}`), {
        status: 500,
      });
    return value;
  }
}

function isGone(error: unknown): boolean {
  const says = ({ name, message, error: body }: ReturnType<typeof causesOf>[0]): boolean =>
    JSON.stringify([name, message, body]).includes('NoSuchUpload');
  return readFailure(error)?.status === 404 || causesOf(error).some(says);
}
