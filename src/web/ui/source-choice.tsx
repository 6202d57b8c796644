import type { ReactNode } from 'react';

export interface Where {
  sources: string[];
  web: boolean;
}

export const THE_WEB: Where = { sources: [], web: true };

/** Nothing, if the operator offers no folder. With no folder chosen, runs search the web. */
export function SourceChoice(props: {
  offered: string[];
  where: Where;
  onChange(where: Where): void;
}): ReactNode {
  const { offered, where, onChange } = props;
  if (offered.length === 0) return null;
  function toggle(source: string, on: boolean): void {
    const sources = on ? [...where.sources, source] : where.sources.filter((s) => s !== source);
    // The first folder takes the web's place, as --sources does.
    onChange({ sources, web: sources.length === 0 || (where.sources.length > 0 && where.web) });
  }
  return (
    <fieldset className="row">
      <legend className="unseen">Where to search</legend>
      <label className="chip">
        <input
          type="checkbox"
          checked={where.web}
          disabled={where.sources.length === 0}
          onChange={(event) => onChange({ ...where, web: event.target.checked })}
        />
        The web
      </label>
      {offered.map((source) => (
        <label className="chip" key={source}>
          <input
            type="checkbox"
            checked={where.sources.includes(source)}
            onChange={(event) => toggle(source, event.target.checked)}
          />
          {source}
        </label>
      ))}
    </fieldset>
  );
}
