import { useMutation } from '@tanstack/react-query';
import type { UseMutationResult } from '@tanstack/react-query';
import { useRef } from 'react';
import type { MouseEvent } from 'react';

/** The first tap of a double tap may ask a question, and the second must not answer it. */
export const isSecondTap = ({ detail }: MouseEvent): boolean => detail > 1;

/** For the click of a submit button. */
export function ignoreSecondTap(event: MouseEvent): void {
  if (isSecondTap(event)) event.preventDefault();
}

export type Once<Result, Input> = Pick<
  UseMutationResult<Result, Error, Input>,
  'data' | 'variables' | 'error' | 'isPending' | 'reset'
> & { mutate: (input: Input) => void };

/**
 * A mutation that ignores `mutate` while it runs. `isPending` cannot do that, since on a slow phone the second tap
 * comes before the page is drawn again.
 */
export function useOnce<Result, Input = void>(
  action: (input: Input) => Promise<Result>,
  onSuccess?: () => Promise<void>,
): Once<Result, Input> {
  const isRunning = useRef(false);
  const { mutate, data, variables, error, isPending, reset } = useMutation({
    mutationFn: action,
    onSuccess,
    onSettled: () => void (isRunning.current = false),
  });
  return {
    data,
    variables,
    error,
    isPending,
    reset,
    mutate(input) {
      if (isRunning.current) return;
      isRunning.current = true;
      mutate(input);
    },
  };
}
