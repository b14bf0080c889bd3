package io.hypha.internal.link;

/** One of the {@link Memos}, on its way. */
record Memo(Memos.Topic topic, byte[] bytes) {}
