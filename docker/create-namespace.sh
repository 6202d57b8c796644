#!/bin/sh
# Gives the server at TEMPORAL_ADDRESS the namespace TEMPORAL_NAMESPACE, which keeps ended runs for
# RETENTION, and skillchain's search attributes. It is safe to run again.
set -eu

# A server that has just started, or has just made a namespace, refuses requests for a few seconds.
patiently() {
  tries=0
  until "$@"; do
    tries=$((tries + 1))
    [ "$tries" -lt 60 ] || exit 1
    sleep 2
  done
}

namespace() {
  if temporal operator namespace describe --namespace "$TEMPORAL_NAMESPACE" >/dev/null 2>&1; then
    temporal operator namespace update --namespace "$TEMPORAL_NAMESPACE" --retention "$RETENTION"
  else
    temporal operator namespace create --namespace "$TEMPORAL_NAMESPACE" --retention "$RETENTION"
  fi
}

patiently namespace
patiently temporal operator search-attribute create --namespace "$TEMPORAL_NAMESPACE" \
  --name SkillchainAgent --type Keyword --name SkillchainOutcome --type Keyword
