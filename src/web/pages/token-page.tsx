import { type ReactNode, useState } from 'react';
import { storedToken, storeToken } from '../api.ts';
import { Empty, Notice } from '../ui/states.tsx';

export function TokenPage(): ReactNode {
  const [token, setToken] = useState('');
  return (
    <Empty
      icon="lock"
      title="This server needs its token"
      text="Enter the value of `SKILLCHAIN_API_TOKEN`. This browser keeps it until you sign out."
    >
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          storeToken(token.trim());
          location.reload();
        }}
      >
        <input
          type="password"
          aria-label="Token"
          required
          pattern="\s*[!-~]+\s*"
          onChange={(event) => setToken(event.target.value)}
        />
        <button type="submit" className="primary">
          Sign in
        </button>
      </form>
      <Notice text={storedToken() ? 'The server refused that token.' : undefined} />
    </Empty>
  );
}
