package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeoutException;
import java.util.function.IntFunction;
import org.apache.pekko.Done;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.http.javadsl.model.HttpEntity;
import org.apache.pekko.http.javadsl.model.StatusCodes;
import org.apache.pekko.stream.javadsl.Source;
import org.apache.pekko.util.ByteString;
import org.jspecify.annotations.Nullable;

/** A request's body: gathered within a limit, or else read and dropped. */
final class Body {
  /** How long a refused body may go on arriving. */
  private static final Duration LINGER = Duration.ofSeconds(5);

  private final HttpEntity entity;
  private final ActorSystem<?> system;
  private final Duration transfer;
  private final IntFunction<CompletableFuture<Void>> hold;

  // The stream handles a part only when the last is done, so the buffer has one user at a time.
  private @Nullable ByteArrayOutputStream gathered;
  private volatile @Nullable CompletionStage<?> consumed;

  /** Each part is kept only once {@code hold} has granted its size. */
  Body(
      HttpEntity entity,
      ActorSystem<?> system,
      Duration transfer,
      IntFunction<CompletableFuture<Void>> hold) {
    this.entity = entity;
    this.system = system;
    this.transfer = transfer;
    this.hold = hold;
  }

  /** The whole body. One over the limit is refused as soon as that is known. Call it once. */
  CompletableFuture<byte[]> read(int limit) {
    if (entity.getContentLengthOption().orElse(0) > limit) {
      throw overLimit(limit);
    } else if (entity instanceof HttpEntity.Strict whole) {
      return hold.apply(whole.getData().size()).thenApply(room -> whole.getData().toArray());
    }
    gathered = new ByteArrayOutputStream();
    CompletableFuture<byte[]> result = new CompletableFuture<>();
    consumed =
        parts()
            .mapAsync(
                1, part -> append(part, limit).handle((none, failure) -> goOn(result, failure)))
            .completionTimeout(transfer)
            .run(system)
            .whenCompleteAsync(
                (done, failure) -> finish(result, failure), system.executionContext());
    return result;
  }

  /**
   * An empty stream that ends once the caller has stopped sending, or has had time to. A connection
   * that closes with bytes unread is reset, and the caller would see that in place of a refusal.
   */
  Source<ByteString, ?> dropRest() {
    CompletionStage<?> reading = consumed;
    CompletionStage<?> ended = reading == null ? parts().run(system) : reading;
    return Source.completionStage(
            ended.handleAsync(
                (done, failure) -> ByteString.emptyByteString(), system.executionContext()))
        .takeWithin(LINGER)
        .filter(ByteString::nonEmpty);
  }

  /** Whether the caller may be sending still. One that waits for a 100 Continue is not. */
  boolean isArriving(boolean awaitsContinue) {
    CompletionStage<?> reading = consumed;
    return reading == null
        ? !entity.isStrict() && !awaitsContinue
        : !reading.toCompletableFuture().isDone();
  }

  private Source<ByteString, ?> parts() {
    return entity.withoutSizeLimit().getDataBytes();
  }

  // Copied rather than kept, since a tiny part can pin the whole buffer that it was read into.
  private CompletableFuture<Void> append(ByteString part, int limit) {
    ByteArrayOutputStream buffer = gathered;
    if (buffer == null) {
      return completedFuture(null);
    } else if (part.size() > limit - buffer.size()) {
      return CompletableFuture.failedFuture(overLimit(limit));
    }
    return hold.apply(part.size()).thenRun(() -> buffer.writeBytes(part.toArrayUnsafe()));
  }

  /** A refusal does not end the stream, since that would close the connection. */
  private Done goOn(CompletableFuture<byte[]> result, @Nullable Throwable refusal) {
    if (refusal != null) {
      gathered = null;
      result.completeExceptionally(refusal);
    }
    return Done.getInstance();
  }

  private void finish(CompletableFuture<byte[]> result, @Nullable Throwable failure) {
    ByteArrayOutputStream buffer = gathered;
    gathered = null;
    if (failure != null) {
      result.completeExceptionally(unreadable(failure));
    } else if (buffer == null
        || entity.getContentLengthOption().orElse(buffer.size()) != buffer.size()) {
      result.completeExceptionally(
          Problem.badRequest("the body was cut short; nothing was changed"));
    } else {
      result.complete(buffer.toByteArray());
    }
  }

  private static Problem overLimit(int limit) {
    return limit == 0
        ? Problem.badRequest("this route takes no body; put its arguments in the query")
        : Problem.tooLarge(
            "the body is over this route's limit of " + limit + " bytes; nothing was changed");
  }

  private Problem unreadable(Throwable failure) {
    if (failure instanceof TimeoutException) {
      return new Problem(
          StatusCodes.REQUEST_TIMEOUT,
          "the body did not arrive within " + transfer.toSeconds() + " s; nothing was changed");
    }
    String reason = String.valueOf(failure.getMessage());
    // Only the text tells this from Pekko's other complaints about a body.
    return reason.matches("HTTP chunk .* exceeds .*")
        ? Problem.tooLarge(reason + "; send smaller chunks, or a Content-Length")
        : Problem.badRequest("the body could not be read, so nothing was changed: " + reason);
  }
}
