import type { Eventually } from './resumable-worker';

/** A stored part of an upload, as S3's API names its fields. */
export interface S3Part {
  /** From 1. */
  readonly PartNumber: number;
  /** What S3 has answered it with. */
  readonly ETag: string;
}

/** The app's own API, which holds the keys. Each function gives a value, a promise or an Observable. */
export interface S3Api<Input, Upload, Result> {
  /** Creates a multipart upload. The others get what it gives, which is JSON data such as `{ key, uploadId }`. */
  create(file: Input): Eventually<Upload>;
  /** Gives the signed address for the PUT of a part, alone or with the headers that are signed too. */
  signPart(
    upload: Upload,
    partNumber: number,
  ): Eventually<
    | string
    | {
        /** The signed address. */
        url: string;
        /** Headers to send with the part. */
        headers?: Record<string, string>;
      }
  >;
  /** Gives the parts that the bucket has. For an upload that has gone, it fails with 404 or `NoSuchUpload`. */
  listParts(upload: Upload): Eventually<readonly S3Part[]>;
  /** Completes the upload, from all its parts in order. What it gives is the task's result. */
  complete(upload: Upload, parts: S3Part[]): Eventually<Result>;
  /** Aborts the upload of a task that has been removed. */
  abort(upload: Upload): Eventually<unknown>;
}
