// Every error leaves as an RFC 9457 problem document with a stable `code`.
import { STATUS_CODES } from 'node:http';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { explainRefusal } from '../../jobs/redis/refusals.js';
import { ServiceError } from '../../jobs/service/service-error.js';
import { JobError } from '../../renderer/problems.js';

const RETRY_AFTER_SECONDS = 5;

export interface Problem {
  code: string;
  message: string;
  pointer?: string;
  /** The job that it is about, if that has a record. */
  job?: string;
}

/** A fault of the request as such, and not of the job in it. */
export class HttpProblem extends Error implements Problem {
  constructor(
    readonly code: string,
    message: string,
    readonly job?: string,
  ) {
    super(message);
  }
}

/** A code that is not listed here is a fault in the job or its files, and gets 422. */
const CODES_BY_STATUS: Record<number, string[]> = {
  400: ['invalid-request', 'invalid-json', 'invalid-job', 'invalid-url', 'invalid-expression'],
  401: ['unauthorized'],
  403: ['forbidden'],
  404: ['not-found', 'no-preview'],
  405: ['method-not-allowed'],
  408: ['upload-stalled'],
  409: ['cancelled', 'superseded'],
  415: ['unsupported-format'],
  416: ['invalid-range'],
  429: ['queue-full'],
  500: [
    'internal-error',
    'render-crashed',
    'worker-lost',
    'device-lost',
    'gpu-error',
    'encoding-failed',
    'no-adapter',
    'software-adapter',
  ],
  501: ['missing-ffmpeg'],
  503: ['queue-unavailable', 'storage-unavailable', 'shutting-down', 'not-ready'],
  507: ['storage-full'],
};
const STATUSES = new Map(
  Object.entries(CODES_BY_STATUS).flatMap(([status, codes]) => codes.map((code) => [code, Number(status)])),
);

function statusOf({ code, message }: Problem): number {
  if (code === 'limit-exceeded' && /Bytes limit/.test(message)) return 413;
  return STATUSES.get(code) ?? 422;
}

export function sendProblem(reply: FastifyReply, problem: Problem, status = statusOf(problem)): FastifyReply {
  const { code, message: detail, pointer, job } = problem;
  if (status === 429 || status === 503) reply.header('retry-after', RETRY_AFTER_SECONDS);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  const document = { type: 'about:blank', title: STATUS_CODES[status], status, code, detail, pointer, job };
  return reply.status(status).type('application/problem+json').send(JSON.stringify(document));
}

export function handleNoRoute({ method, url, server }: FastifyRequest, reply: FastifyReply): FastifyReply {
  const [path] = url.split('?');
  const allowed = (['GET', 'POST', 'DELETE'] as const).filter((method) => server.findRoute({ method, url: path }));
  if (allowed.length === 0 || allowed.some((one) => one === method)) {
    return sendProblem(reply, { code: 'not-found', message: `There is no route ${method} ${path}. See /docs.` });
  }
  const message = `${path} takes ${allowed.join(' or ')}, not ${method}. See /docs.`;
  return sendProblem(reply.header('allow', allowed.join(', ')), { code: 'method-not-allowed', message });
}

export function handleError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  // A stalled upload is answered first, and its handler fails afterwards.
  if (reply.sent) return reply;
  if (error instanceof ServiceError && error.cause) request.log.error({ err: error }, 'storage failed');
  if (error instanceof JobError || error instanceof ServiceError || error instanceof HttpProblem)
    return sendProblem(reply, error);
  const refusal = explainRefusal(error);
  if (refusal) return sendProblem(reply, refusal);
  const { statusCode = 500, validation: [fault] = [] } = error;
  const allowed = fault?.params.allowedValues as string[] | undefined;
  const message = fault
    ? `The parameter "${fault.instancePath.slice(1)}" ${allowed ? `must be one of ${allowed.join(', ')}` : fault.message}.`
    : error.message;
  if (statusCode < 500)
    return sendProblem(reply, { code: statusCode === 404 ? 'not-found' : 'invalid-request', message }, statusCode);
  if (!request.socket.destroyed) request.log.error({ err: error }, 'request failed');
  return sendProblem(reply, {
    code: 'internal-error',
    message: `The service failed. Its log has the cause under ${request.id}.`,
  });
}
