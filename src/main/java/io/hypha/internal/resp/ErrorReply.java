package io.hypha.internal.resp;

/** A request that is refused before it changes anything, in the words that Redis has for it. */
final class ErrorReply extends RuntimeException {
  private static final int MAX_QUOTED = 128;

  private final String line;
  private final boolean endsConnection;

  /** The line starts with an error code, such as {@code ERR}. */
  ErrorReply(String line) {
    this(line, false);
  }

  private ErrorReply(String line, boolean endsConnection) {
    super(line, null, false, false);
    this.line = line;
    this.endsConnection = endsConnection;
  }

  String line() {
    return line;
  }

  boolean endsConnection() {
    return endsConnection;
  }

  /** After this, there is no telling where the next request starts. */
  static ErrorReply protocol(String problem) {
    return new ErrorReply("ERR Protocol error: " + problem, true);
  }

  static ErrorReply syntax() {
    return new ErrorReply("ERR syntax error");
  }

  static ErrorReply arity(String command) {
    return new ErrorReply("ERR wrong number of arguments for '" + command + "' command");
  }

  static ErrorReply unknownCommand(Request request) {
    StringBuilder arguments = new StringBuilder();
    for (int i = 1; i < request.size() && arguments.length() < MAX_QUOTED; i++) {
      String shown = request.excerpt(i, MAX_QUOTED - arguments.length());
      arguments.append('\'').append(shown).append("' ");
    }
    return new ErrorReply(
        "ERR unknown command '%s', with args beginning with: %s"
            .formatted(request.excerpt(0), arguments));
  }

  static ErrorReply unknownSubcommand(Request request) {
    return new ErrorReply(
        "ERR unknown subcommand '%s'. Try %s HELP.".formatted(request.excerpt(1), request.word(0)));
  }
}
