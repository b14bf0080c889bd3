package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.hypha.internal.node.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.stream.Stream;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.http.javadsl.model.StatusCodes;
import org.apache.pekko.http.javadsl.model.headers.RawHeader;

/**
 * Finds a request's route, and refuses a request that asks for something the route would ignore.
 */
final class Router {
  private final List<Route> routes;

  Router(Node node) {
    routes =
        Stream.of(
                KeyRoutes.routes(),
                new ShortForms(node.commands().defaultBucket()).routes(),
                new NodeRoutes(node).routes(),
                new ClusterReports(node).routes(),
                new OperatorRoutes(node).routes(),
                new InternalRoutes(node).routes())
            .flatMap(List::stream)
            .toList();
  }

  CompletableFuture<HttpResponse> answer(Exchange exchange) {
    List<String> allowed = new ArrayList<>();
    for (Route route : routes) {
      Matcher path = route.path().matcher(exchange.target().path());
      if (!path.matches()) {
        continue;
      } else if (route.methods().contains(exchange.method())) {
        check(route, exchange);
        return route.takesBody()
            ? route.action().answer(exchange, path)
            : exchange.body().read(0).thenCompose(none -> route.action().answer(exchange, path));
      }
      allowed.addAll(route.methods());
    }
    if (allowed.isEmpty()) {
      throw Problem.notFound(
          "there is no route "
              + Problem.quote(exchange.target().path())
              + "; a key is at /v1/buckets/{bucket}/keys/{key}");
    }
    String methods = String.join(", ", allowed);
    return completedFuture(
        new Problem(StatusCodes.METHOD_NOT_ALLOWED, "this route takes " + methods)
            .toResponse()
            .addHeader(RawHeader.create("Allow", methods)));
  }

  private static void check(Route route, Exchange exchange) {
    exchange.target().allowOnly(route.parameters());
    if (!route.writes()) {
      return;
    }
    // A browser lets any page POST to loopback, and bodies count as JSON whatever their type.
    String host = "://" + exchange.header("Host").orElse("");
    if (exchange.header("Origin").filter(origin -> !origin.endsWith(host)).isPresent()) {
      throw new Problem(StatusCodes.FORBIDDEN, "a web page of another origin may not write here");
    }
    if (!route.conditional()
        && exchange
            .header(Preconditions.IF_MATCH)
            .or(() -> exchange.header(Preconditions.IF_NONE_MATCH))
            .isPresent()) {
      throw Problem.badRequest("this route takes a 'version' instead of If-Match or If-None-Match");
    }
    if (exchange.header("Content-Range").isPresent()) {
      throw Problem.badRequest("a value is written whole; leave out Content-Range");
    }
    if (exchange
        .header("Content-Encoding")
        .filter(name -> !name.equalsIgnoreCase("identity"))
        .isPresent()) {
      throw new Problem(
          StatusCodes.UNSUPPORTED_MEDIA_TYPE, "bodies are not decoded; leave out Content-Encoding");
    }
  }
}
