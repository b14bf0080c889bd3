package io.hypha.internal.resp;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.command.CommandException;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.command.Results;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One request's place in the {@link Pipeline}. It is answered exactly once, from any thread. */
final class Call implements Consumer<Outcome> {
  private static final Logger LOG = LoggerFactory.getLogger(Call.class);

  private static final String DROPPED =
      "the reply was dropped, since large replies already fill this connection or this node;"
          + " read replies sooner, or ask for fewer large values at once";

  private final Connection connection;
  private final Access access;
  private final boolean bulky;
  private final long requestBytes;

  // Written before the outcome, which publishes them.
  private Printer printer = Printer.OK;
  private long replyBytes;
  private volatile @Nullable Outcome outcome;

  Call(Connection connection, Access access, boolean bulky, long requestBytes) {
    this.connection = connection;
    this.access = access;
    this.bulky = bulky;
    this.requestBytes = requestBytes;
  }

  Connection connection() {
    return connection;
  }

  Session session() {
    return connection.session();
  }

  Keyspace bucket() {
    return session().bucket();
  }

  /** Answers with the outcome of an operation on the connection's bucket. */
  void submit(KeyOperation operation, Printer printer) {
    this.printer = printer;
    bucket().submit(operation, this);
  }

  /** Answers with a result that is at hand. */
  void answer(Result result, Printer printer) {
    this.printer = printer;
    accept(result);
  }

  /** Answers with what will be printed when the earlier replies have been. */
  void reply(Consumer<ReplyWriter> reply) {
    answer(Result.NOTHING, (out, result) -> reply.accept(out));
  }

  void ok() {
    answer(Result.NOTHING, Printer.OK);
  }

  void integer(long value) {
    answer(new Result.Int(value), Printer.INTEGER);
  }

  void refuse(String line) {
    reply(out -> out.error(line));
  }

  /**
   * Goes on with a future's value, on the thread that completes it, or answers with its failure.
   */
  <T> void await(CompletableFuture<T> future, Consumer<T> next) {
    var unused = future.thenAccept(next).exceptionally(this::fail);
  }

  @Override
  public void accept(Outcome answer) {
    long bytes = bulky ? Results.weight(answer) : 0;
    if (connection.pipeline().hold(bytes)) {
      replyBytes = bytes;
      outcome = answer;
    } else if (access == Access.WRITE) {
      outcome = new Outcome.InDoubt(DROPPED);
    } else {
      refuse("ERR " + DROPPED);
    }
    connection.wake();
  }

  Access access() {
    return access;
  }

  boolean isBulky() {
    return bulky;
  }

  long requestBytes() {
    return requestBytes;
  }

  long replyBytes() {
    return replyBytes;
  }

  boolean isAnswered() {
    return outcome != null;
  }

  void printTo(ReplyWriter out) {
    Outcome answer = requireNonNull(outcome);
    CommandException failure = CommandException.of(answer);
    if (failure == null) {
      printer.print(out, (Result) answer);
    } else {
      out.error(lineOf(failure));
    }
  }

  private @Nullable Void fail(Throwable thrown) {
    Throwable cause = thrown instanceof CompletionException ? thrown.getCause() : thrown;
    if (cause instanceof CommandException failure) {
      refuse(lineOf(failure));
    } else if (cause instanceof ErrorReply error) {
      refuse(error.line());
    } else {
      LOG.warn("a command of Redis client {} failed", session().id(), cause);
      refuse("TIMEOUT the command failed inside the node, and may have run; see the node's log");
    }
    return null;
  }

  private static String lineOf(CommandException failure) {
    String code =
        switch (failure.kind()) {
          case UNAVAILABLE -> "NOREPLICAS ";
          case IN_DOUBT -> "TIMEOUT ";
          case TOO_LARGE, INVALID -> "ERR ";
        };
    return code + failure.getMessage();
  }
}
