import { lazy, Suspense } from 'react';
import type { ReactNode } from 'react';
import { config } from '../config.js';
import { useStore } from '../store.js';
import { useText } from '../text/language.js';
import { Field, Form, textIn } from '../ui/form.js';
import { signIn, signInProblem } from './session.js';

const DemoRoles = lazy(() => import('../demo/roles.js'));

export function SignIn(): ReactNode {
  const text = useText();
  const problem = useStore(signInProblem);
  return (
    <div className="stack">
      {config.signIn === 'oidc' && (
        <div className="actions">
          <button className="primary" onClick={() => void signIn()}>
            {text.signIn}
          </button>
        </div>
      )}
      {config.signIn === 'demo' && (
        <Suspense>
          <DemoRoles />
        </Suspense>
      )}
      {config.signIn === 'token' && (
        <Form submit={text.signIn} onSubmit={(form) => signIn(textIn(form, 'token'))}>
          <p>{text.noProvider}</p>
          <Field label={text.token} name="token" type="password" required />
        </Form>
      )}
      {problem && (
        <p className="problem" role="alert">
          {problem.willRetry ? text.providerAway : text.signInFailed} {problem.cause}
        </p>
      )}
    </div>
  );
}
