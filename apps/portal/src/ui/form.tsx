import { useMutation } from '@tanstack/react-query';
import type { ComponentProps, ReactNode, Ref } from 'react';
import { Problem } from './problem.js';

export function textIn(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === 'string' ? value.trim() : '';
}

interface FormProps {
  submit: string;
  onSubmit: (form: FormData) => Promise<unknown>;
  isPrimary?: boolean;
  className?: string;
  ref?: Ref<HTMLFormElement>;
  onKeyDown?: ComponentProps<'form'>['onKeyDown'];
  children?: ReactNode;
}

/** Keeps what was typed when the request fails, and says why it did. */
export function Form({
  submit,
  onSubmit,
  isPrimary = true,
  className = 'stack',
  ref,
  onKeyDown,
  children,
}: FormProps): ReactNode {
  const { mutate, error, isPending } = useMutation({ mutationFn: onSubmit });
  return (
    <form
      ref={ref}
      className={className}
      onKeyDown={onKeyDown}
      onSubmit={(event) => {
        event.preventDefault();
        if (!isPending) mutate(new FormData(event.currentTarget));
      }}
    >
      {children}
      <div className="actions">
        <button className={isPrimary ? 'primary' : undefined} aria-busy={isPending}>
          {submit}
        </button>
        <Problem error={error} />
      </div>
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & ComponentProps<'input'>): ReactNode {
  return (
    <label className="field">
      {label}
      <input autoComplete="off" {...input} />
    </label>
  );
}

export function Select({
  label,
  options,
  ...select
}: { label: string; options: [value: string, label: string][] } & ComponentProps<'select'>): ReactNode {
  return (
    <label className="field">
      {label}
      <select {...select}>
        {options.map(([value, name]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}
