import { Reflector } from '@nestjs/core';

/** Opens a route to callers without a token. */
export const Public = Reflector.createDecorator<undefined, true>({ transform: () => true });
