package io.hypha.internal.control;

/** A message of the control plane: a record that travels as JSON, on Pekko. Any may be lost. */
public interface Letter {}
