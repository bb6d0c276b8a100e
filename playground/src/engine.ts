// The page's end of the worker: a queue in which a newer question replaces an older one.

import type { Outcome, Settings, Topic, Topics } from "./protocol";

/** Each has at most one question that matters. The earlier ones are served first. */
const LANES = ["grammar", "input", "command", "view"] as const;
export type Lane = (typeof LANES)[number];

/** Milliseconds that a question which no longer matters may keep the worker. */
const PATIENCE = 1000;

/** `undefined` if a newer question has taken its place. */
export type Reply<T extends Topic> = Promise<Outcome<Topics[T][1]> | undefined>;

interface Job {
  lane: Lane;
  question: unknown;
  resolve(outcome?: Outcome<never>): void;
}

export class Engine {
  #module?: WebAssembly.Module;
  #failure?: string;
  #worker?: Worker;
  #code = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));
  #waiting = new Map<Lane, Job>();
  #running?: { job: Job; since: number; deadline?: number };

  constructor(
    generator: Promise<WebAssembly.Module>,
    private readonly onBusy: (isBusy: boolean) => void,
  ) {
    generator
      .then((module) => {
        this.#module = module;
      })
      .catch((error) => {
        this.#failure = `This browser cannot run the playground: ${error}`;
      })
      .then(() => this.#next());
  }

  ask<T extends Topic>(lane: Lane, settings: Settings, topic: T, details: Topics[T][0]): Reply<T> {
    this.cancel(lane);
    return new Promise((resolve) => {
      this.#waiting.set(lane, { lane, question: { settings, topic: { [topic]: details } }, resolve });
      this.#next();
    });
  }

  cancel(lane: Lane) {
    this.#waiting.get(lane)?.resolve();
    this.#waiting.delete(lane);
    const running = this.#running;
    if (running?.job.lane === lane) {
      running.job.resolve();
      running.deadline ??= window.setTimeout(() => this.#abandon(), running.since + PATIENCE - performance.now());
    }
  }

  #next() {
    const job = LANES.map((lane) => this.#waiting.get(lane)).find(Boolean);
    this.onBusy(Boolean(job ?? this.#running));
    if (!job || this.#running || !(this.#module || this.#failure)) return;
    this.#waiting.delete(job.lane);
    this.#running = { job, since: performance.now() };
    if (this.#failure) return this.#finish({ Err: this.#failure });
    this.#worker ??= this.#start();
    this.#worker.postMessage({ module: this.#module, question: job.question });
  }

  #start(): Worker {
    const worker = new Worker(this.#code);
    worker.onmessage = ({ data }) => worker === this.#worker && this.#finish(data);
    worker.onerror = ({ message }) =>
      worker === this.#worker && this.#abandon({ Err: `ll1 has failed on this, and your text is safe. ${message}` });
    return worker;
  }

  #abandon(outcome?: Outcome<never>) {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#finish(outcome);
  }

  #finish(outcome?: Outcome<never>) {
    clearTimeout(this.#running?.deadline);
    this.#running?.job.resolve(outcome);
    this.#running = undefined;
    this.#next();
  }
}
