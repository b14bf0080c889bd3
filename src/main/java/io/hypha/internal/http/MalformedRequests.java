package io.hypha.internal.http;

import org.apache.pekko.event.LoggingAdapter;
import org.apache.pekko.http.ParsingErrorHandler;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.http.scaladsl.model.ErrorInfo;
import org.apache.pekko.http.scaladsl.model.StatusCode;
import org.apache.pekko.http.scaladsl.settings.ServerSettings;

/** Answers a request that Pekko could not parse. Public because Pekko creates it by name. */
public final class MalformedRequests extends ParsingErrorHandler {
  @Override
  public HttpResponse handle(
      StatusCode status, ErrorInfo error, LoggingAdapter log, ServerSettings settings) {
    String reason = error.summary().isEmpty() ? status.defaultMessage() : error.summary();
    // The settings are all that this class is told of its server, so the node's id rides in them.
    return new Problem(status, "the request was not understood, so nothing was changed: " + reason)
        .toResponse()
        .addHeaders(settings.getTerminationDeadlineExceededResponse().getHeaders());
  }
}
