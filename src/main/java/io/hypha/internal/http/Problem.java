package io.hypha.internal.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.CommandException;
import io.hypha.internal.rebalance.OperatorException;
import java.util.concurrent.CompletionException;
import org.apache.pekko.http.javadsl.model.ContentType;
import org.apache.pekko.http.javadsl.model.HttpCharsets;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.http.javadsl.model.MediaTypes;
import org.apache.pekko.http.javadsl.model.StatusCode;
import org.apache.pekko.http.javadsl.model.StatusCodes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A request's failure, as the caller is told of it: an RFC 9457 problem document. */
final class Problem extends RuntimeException {
  private static final Logger LOG = LoggerFactory.getLogger(Problem.class);
  private static final ContentType TYPE =
      MediaTypes.applicationWithFixedCharset("problem+json", HttpCharsets.UTF_8).toContentType();
  private static final int MAX_QUOTED = 64;

  private final StatusCode status;

  Problem(StatusCode status, String detail) {
    super(detail, null, false, false);
    this.status = status;
  }

  static Problem badRequest(String detail) {
    return new Problem(StatusCodes.BAD_REQUEST, detail);
  }

  static Problem notFound(String detail) {
    return new Problem(StatusCodes.NOT_FOUND, detail);
  }

  static Problem tooLarge(String detail) {
    return new Problem(StatusCodes.CONTENT_TOO_LARGE, detail);
  }

  /** The request certainly changed nothing. */
  static Problem unavailable(String detail) {
    return new Problem(StatusCodes.SERVICE_UNAVAILABLE, detail);
  }

  /** The write may or may not have been applied. */
  static Problem inDoubt(String detail) {
    return new Problem(StatusCodes.GATEWAY_TIMEOUT, detail);
  }

  static Problem noSuchKey() {
    return notFound("there is no such key");
  }

  static Problem noCluster() {
    return unavailable("this node has not found its cluster yet");
  }

  static Problem conditionFailed() {
    return new Problem(
        StatusCodes.PRECONDITION_FAILED,
        "the key is not in the state that the request demands; nothing was changed");
  }

  /** What to tell the caller of a failure. One that nobody expected is also logged. */
  static Problem of(Throwable failure) {
    if (failure instanceof CompletionException && failure.getCause() != null) {
      return of(failure.getCause());
    } else if (failure instanceof Problem problem) {
      return problem;
    } else if (failure instanceof CommandException command) {
      String detail = String.valueOf(command.getMessage());
      return switch (command.kind()) {
        case UNAVAILABLE -> unavailable(detail);
        case IN_DOUBT -> inDoubt(detail);
        case TOO_LARGE -> tooLarge(detail);
        case INVALID -> badRequest(detail);
      };
    } else if (failure instanceof OperatorException operator) {
      String detail = String.valueOf(operator.getMessage());
      return switch (operator.kind()) {
        case UNKNOWN -> notFound(detail);
        case REFUSED -> new Problem(StatusCodes.CONFLICT, detail);
        case UNAVAILABLE -> unavailable(detail);
        case IN_DOUBT -> inDoubt(detail);
      };
    }
    LOG.error("An HTTP request failed unexpectedly", failure);
    return new Problem(
        StatusCodes.INTERNAL_SERVER_ERROR,
        "the node failed, and a write may or may not have been applied; see the node's log");
  }

  /** The start of a caller's text, to cite in a detail. */
  static String quote(String text) {
    return "'" + (text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text) + "'";
  }

  ObjectNode toJson() {
    return Json.object()
        .put("type", "about:blank")
        .put("title", status.reason())
        .put("status", status.intValue())
        .put("detail", getMessage());
  }

  HttpResponse toResponse() {
    return HttpResponse.create().withStatus(status).withEntity(TYPE, Json.write(toJson()));
  }
}
