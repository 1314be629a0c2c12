import type { HttpResponse } from '@angular/common/http';
import { type DetailedError, type HttpStack, Upload } from 'tus-js-client';
import type { TaskWorkerOptions } from '../task-worker';
import type { UploadAddress } from './upload-addresses';

/** A finished upload. */
export interface TusResult {
  /** Its address on the server. */
  readonly url: string;
  /** The server's last answer. If an earlier attempt sent the last byte, it is that to a HEAD. */
  readonly response: HttpResponse<string>;
}

interface TransferOptions {
  readonly endpoint: string;
  readonly chunkSize: number;
  readonly metadata: Record<string, string>;
  readonly httpStack: HttpStack;
}

/** One attempt at an upload, by tus-js-client. The first request that fails ends it. */
export function transfer(
  file: Blob,
  options: TransferOptions,
  address: UploadAddress,
  { setProgress, ɵresumeAt = setProgress }: TaskWorkerOptions,
): Promise<TusResult> {
  return new Promise((resolve, reject) => {
    // The first figure is the server's offset.
    let report = ɵresumeAt;
    const upload: Upload = new Upload(file, {
      ...options,
      uploadUrl: address.url,
      // The list retries, since it knows of pauses and outages.
      retryDelays: null,
      storeFingerprintForResuming: false,
      onUploadUrlAvailable: () => address.keep(upload.url!),
      onProgress: (sent, size) => {
        report(sent / size);
        report = setProgress;
      },
      onSuccess: ({ lastResponse }) =>
        resolve({ url: upload.url!, response: lastResponse.getUnderlyingObject() }),
      onError: (error) => reject((error as DetailedError).causingError ?? error),
    });
    upload.start();
  });
}
