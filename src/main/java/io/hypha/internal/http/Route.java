package io.hypha.internal.http;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.pekko.http.javadsl.model.HttpResponse;

/**
 * A method and a path, and what answers them. A route for GET answers HEAD too.
 *
 * @param path matches the raw path
 * @param parameters the only query parameters that it takes
 * @param conditional whether it honours If-Match and If-None-Match
 */
record Route(
    String method, Pattern path, List<String> parameters, boolean conditional, Action action) {
  interface Action {
    /** May throw a {@link Problem} as well as fail with one. */
    CompletableFuture<HttpResponse> answer(Exchange exchange, Matcher path);
  }

  /** In a template, {bucket} and {id} each stand for one segment, and {key} for all the rest. */
  static Route of(String method, String template, Action action, String... parameters) {
    String path =
        template.replaceAll("\\{(bucket|id)}", "(?<$1>[^/]+)").replace("{key}", "(?<key>.*)");
    return new Route(method, Pattern.compile(path), List.of(parameters), false, action);
  }

  Route withPreconditions() {
    return new Route(method, path, parameters, true, action);
  }

  List<String> methods() {
    return method.equals("GET") ? List.of("GET", "HEAD") : List.of(method);
  }

  boolean takesBody() {
    return method.equals("PUT") || method.equals("POST");
  }

  boolean writes() {
    return !method.equals("GET");
  }
}
