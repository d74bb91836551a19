/** One member of an item's list `files`. `filesOf` reads them. */
// A type, so that it counts as `Json`.
export type Attachment = {
  readonly id: string;
  /** One line of text, which another member may have chosen. Never use it as a path. */
  readonly name: string;
  /** What its uploader said, or empty. Never give it to a `Blob` that the browser may open. */
  readonly type: string;
  readonly size: number;
  /** It opens the file, so show it no more than a password. */
  readonly key: string;
  readonly hash: string;
  /** The space that has it, if its item was an edit that the space no longer took. */
  readonly left_in?: string;
};

/** Content that is no `File`. It is read from start to end, and again if it has to start anew. */
export interface FileSource {
  readonly name: string;
  readonly type: string;
  readonly size: number;
  /** Exactly `length` bytes, about a megabyte at a time. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

export interface TransferOptions {
  /** Cancels it. The call rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (bytes: number) => void;
}

/** The calls on a log's files. None holds more than a few megabytes, whatever the file's size. */
export interface Files {
  /**
   * Uploads a file and adds it to an item, so it needs the server. After a failure, the same call
   * within a day goes on where it stopped, unless the content has changed.
   */
  addFile(itemId: string, file: File | FileSource, options?: TransferOptions): Promise<Attachment>;
  /** Gives up an `addFile` that failed, which frees its room in the quota. */
  cancelFile(itemId: string, name: string): Promise<void>;
  /** Uploads a file for an item that is yet to be put, with the result in its list `files`. */
  uploadFile(file: File | FileSource, options?: TransferOptions): Promise<Attachment>;
  removeFile(itemId: string, file: Attachment): Promise<void>;
  /**
   * The content from byte `start`, each piece verified before it is given. The file is whole only
   * if the stream ends without an error.
   */
  readFile(file: Attachment, options?: { start?: number }): ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Keeps it sealed in this browser until sign-out, so that `readFile` works offline. */
  keepFile(file: Attachment, options?: TransferOptions): Promise<void>;
  isKept(file: Attachment): Promise<boolean>;
  /** Undoes `keepFile`. */
  forgetFile(file: Attachment): Promise<void>;
}
