package io.transactors.durable.internal.sql;

/** Names one commit of one open store. The commit inserts it, so that it shows later whether the commit happened. */
public record Marker(long node, long number) {}
