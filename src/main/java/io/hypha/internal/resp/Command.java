package io.hypha.internal.resp;

import java.util.function.Predicate;

/**
 * One row of the {@link CommandTable}.
 *
 * @param name in lower case
 * @param arity as {@link Request#requireArity} takes it
 * @param bulky whether the reply may be far larger than the request
 */
record Command(String name, int arity, Access access, Predicate<Request> bulky, Handler handler) {
  /** Runs on the connection's loop. It throws an {@link ErrorReply}, or sees the call answered. */
  @FunctionalInterface
  interface Handler {
    void run(Request request, Call call);
  }

  Command(String name, int arity, Access access, Handler handler) {
    this(name, arity, access, request -> false, handler);
  }

  Command withBulkyReply() {
    return withBulkyReplyIf(request -> true);
  }

  Command withBulkyReplyIf(Predicate<Request> test) {
    return new Command(name, arity, access, test, handler);
  }
}
