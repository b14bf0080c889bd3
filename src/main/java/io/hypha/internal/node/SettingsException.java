package io.hypha.internal.node;

/** The settings cannot be used. The message is one line, written for the operator. */
public final class SettingsException extends IllegalArgumentException {
  SettingsException(String message) {
    // Keys and values are the user's text, and must not start a line of their own in a log.
    super(message.replaceAll("\\p{Cntrl}|\\R", "?"));
  }
}
