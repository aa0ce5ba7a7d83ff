import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply } from 'fastify';
import pLimit from 'p-limit';
import { DataSource } from 'typeorm';
import type { Clinician } from '../../auth/actor.js';
import type { AdmittedRequest } from '../../auth/roles.js';
import { currentTime } from '../../platform/clock.js';
import { Channel } from '../../platform/database/channel.js';
import { Database } from '../../platform/database/database.js';
import { badRequest, unavailable } from '../../platform/failure.js';
import { HealthService } from '../../platform/health/health.service.js';
import { becomeStream, onceClosed } from '../../platform/http/overload.js';
import type { Job } from '../../platform/job.js';
import { Jobs } from '../../platform/jobs.js';
import { Metrics } from '../../platform/metrics.js';
import { Deliveries } from './deliveries.js';
import { EventStream, pageSize } from './event-stream.js';
import type { Listener } from './event-stream.js';
import { eventChannel, EventRepository } from './event.repository.js';
import { OpenStreams } from './open-streams.js';
import { mostStreams } from './stream-limit.js';
import type { View } from './view.js';

const beatMs = 3000;
const gatherMs = 20;
const longestTimerMs = 2 ** 31 - 1;

/** Reads each new event once for this process, and hands it to the streams of its audience. */
@Injectable()
export class EventFeed implements OnModuleInit {
  private readonly streams = new OpenStreams();
  private readonly events: EventRepository;
  private readonly channel: Channel;
  private readonly reading: Job;
  // After an outage every screen comes back at once. They take turns, which leaves the database to the nurses.
  private readonly opening = pLimit(50);
  private readonly catchingUp = pLimit(2);
  private gathering?: Promise<void>;
  private mostStreams = 0;
  /** The last event handed on. Undefined while nobody listens. */
  private head?: number;
  private lastBeat = -Infinity;
  private isClosing = false;

  constructor(
    private readonly deliveries: Deliveries,
    private readonly http: HttpAdapterHost,
    private readonly database: Database,
    private readonly health: HealthService,
    jobs: Jobs,
    dataSource: DataSource,
    metrics: Metrics,
  ) {
    this.events = new EventRepository(database);
    this.reading = jobs.add({
      name: 'Reading ward events',
      everyMs: 1000,
      run: () => this.read(),
      finish: () => this.channel.close(),
    });
    this.channel = new Channel(dataSource, eventChannel, () => this.reading.wake());
    metrics.processGauge(
      'vaka_event_streams',
      'Open event streams on this replica.',
      () => this.streams.size,
    );
  }

  onModuleInit(): void {
    this.mostStreams = mostStreams();
    this.http.httpAdapter.getInstance<FastifyInstance>().addHook('preClose', (done) => {
      this.isClosing = true;
      this.streams.end();
      done();
    });
  }

  /** `viewFor` checks the clinician's access, and audits that the stream was opened. */
  async follow(
    { actor, caller, headers, raw }: AdmittedRequest,
    reply: FastifyReply,
    viewFor: (clinician: Clinician) => Promise<View>,
  ): Promise<void> {
    const clinician = actor as Clinician;
    const lastId = String(headers['last-event-id'] ?? '');
    if (!/^\d{0,15}$/.test(lastId)) throw badRequest('Last-Event-ID must be the id of an earlier event.');
    const { activeCount, pendingCount } = this.opening;
    if (this.streams.size + activeCount + pendingCount >= this.mostStreams) throw unavailable();

    becomeStream(reply);
    await this.gather();
    await this.opening(async () => {
      // A client that has given up waiting costs nothing more.
      if (this.isClosing || raw.socket.destroyed) throw unavailable();
      const view = await viewFor(clinician);
      const { pruned, latest } = await new EventRepository(this.database).extent();
      const asked = lastId ? Number(lastId) : latest;
      const cursor = asked < pruned || asked > latest ? undefined : asked;
      this.open({ clinician, view, expiresAt: caller.expiresAt }, reply, cursor, latest);
    });
  }

  /** Streams that are opened together share their round trips to the database, and one flush of the audit log. */
  private gather(): Promise<void> {
    return (this.gathering ??= sleep(gatherMs).then(() => (this.gathering = undefined)));
  }

  /** Without a cursor the client is told to read the board again. */
  private open(
    who: Omit<Listener, 'response'>,
    reply: FastifyReply,
    cursor: number | undefined,
    latest: number,
  ): void {
    if (this.isClosing || reply.request.raw.socket.destroyed) throw unavailable();
    const response = takeOver(reply);
    if (reply.request.method === 'HEAD') return void response.end();

    const stream = new EventStream({ ...who, response }, cursor ?? latest, this.deliveries);
    const remove = this.streams.add(stream);
    const expiry = setTimeout(() => stream.end(), Math.min(who.expiresAt - currentTime(), longestTimerMs));
    onceClosed(reply, () => {
      clearTimeout(expiry);
      remove();
    });

    const head = (this.head ??= latest);
    if (this.streams.size === 1) this.reading.wake();
    stream.open(cursor === undefined);
    const problems = this.health.problems();
    if (problems.length > 0) stream.beat(problems);
    if ((cursor ?? latest) >= head) return;
    const { clinician, view } = who;
    stream.catchUp((after) =>
      this.catchingUp(() =>
        this.events.ofAudience(clinician.careProvider, view.audience, after, head, pageSize),
      ),
    );
  }

  /** A beat follows a read that worked, so a replica that has lost its database never looks alive. */
  private async read(): Promise<void> {
    if (this.streams.size === 0) this.head = undefined;
    if (this.head === undefined) return this.channel.close();
    try {
      await this.channel.ensureListening();
      const events = await this.events.after(this.head, pageSize);
      this.head = events.at(-1)?.sequence ?? this.head;
      if (events.length > 0) this.streams.offer(events);
      if (events.length === pageSize) this.reading.wake();
    } catch (error) {
      this.streams.end();
      throw error;
    }
    if (performance.now() - this.lastBeat < beatMs - 500) return;
    this.lastBeat = performance.now();
    void this.streams.beat(this.health.problems());
  }
}

/** Frames are written straight to the response, since a Node stream in between would cost each listener memory. */
function takeOver(reply: FastifyReply): ServerResponse {
  void reply
    .headers({ 'content-type': 'text/event-stream; charset=utf-8', 'x-accel-buffering': 'no' })
    .hijack();
  return reply.raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
}
