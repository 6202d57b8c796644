FROM node:22.23.3-bookworm-slim AS base

FROM base AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
# Without scripts, so that this layer outlasts changes to the source: `prepare` would build it.
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM base
# Temporal's native code checks TLS against the system's authorities, which this image lacks.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /workspace
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
ENV NODE_ENV=production
USER node
# Mount skillchain.config.ts here.
WORKDIR /workspace
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["worker"]
