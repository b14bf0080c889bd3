package io.hypha.internal.control;

/** A message of the control plane: a record that travels as JSON. Any may be lost. */
public interface Letter {}
