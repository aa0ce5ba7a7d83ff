import { useMutation } from '@tanstack/react-query';
import type { UseMutationResult } from '@tanstack/react-query';
import { useRef } from 'react';

/**
 * A mutation that ignores `mutate` while it runs. `isPending` cannot do that, since on a slow phone the second tap
 * comes before the page is drawn again.
 */
export function useOnce<Result, Input = void>(
  action: (input: Input) => Promise<Result>,
): Pick<UseMutationResult<Result, Error, Input>, 'data' | 'error' | 'isPending' | 'reset'> & {
  mutate: (input: Input) => void;
} {
  const isRunning = useRef(false);
  const { mutate, data, error, isPending, reset } = useMutation({
    mutationFn: action,
    onSettled: () => void (isRunning.current = false),
  });
  return {
    data,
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
