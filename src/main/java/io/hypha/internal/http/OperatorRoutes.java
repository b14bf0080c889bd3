package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.node.Node;
import io.hypha.internal.rebalance.Loss;
import io.hypha.internal.ring.NodeId;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.regex.Matcher;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.http.javadsl.model.StatusCodes;

/** The routes by which an operator changes the cluster. */
final class OperatorRoutes {
  private final Node node;

  OperatorRoutes(Node node) {
    this.node = node;
  }

  List<Route> routes() {
    return List.of(
        bodiless("/cluster/rebalance", (exchange, path) -> start(exchange)),
        Route.of("DELETE", "/cluster/rebalance", (exchange, path) -> cancel(exchange)),
        bodiless(
            "/cluster/repair",
            (exchange, path) ->
                exchange
                    .operate(node.operator().repair())
                    .thenApply(before -> accepted(ClusterJson.of(before)))),
        Route.of(
            "GET",
            "/cluster/repair",
            (exchange, path) ->
                exchange
                    .operate(node.operator().repairStatus())
                    .thenApply(now -> Json.reply(ClusterJson.of(now)))),
        bodiless("/cluster/members/{id}/leave", (exchange, path) -> leave(exchange, idIn(path))),
        bodiless(
            "/cluster/members/{id}/remove",
            (exchange, path) -> loss(exchange, node.operator().remove(idIn(path)))),
        Route.of(
            "GET",
            "/cluster/recovery",
            (exchange, path) -> loss(exchange, node.operator().planRecovery())),
        Route.of("POST", "/cluster/recovery", (exchange, path) -> recover(exchange)));
  }

  private static Route bodiless(String template, Route.Action action) {
    return Route.of(
        "POST",
        template,
        (exchange, path) -> exchange.noFields().thenCompose(none -> action.answer(exchange, path)));
  }

  private CompletableFuture<HttpResponse> start(Exchange exchange) {
    return exchange
        .operate(node.operator().start())
        .thenApply(begun -> accepted(ClusterJson.of(begun)));
  }

  private CompletableFuture<HttpResponse> cancel(Exchange exchange) {
    return exchange
        .operate(node.operator().cancel())
        .thenApply(ended -> Json.reply(ClusterJson.of(ended)));
  }

  private CompletableFuture<HttpResponse> leave(Exchange exchange, NodeId id) {
    ObjectNode reply =
        Json.object().put("id", id.name()).put("departure", Json.word(Departure.Kind.LEAVING));
    return exchange.operate(node.operator().leave(id)).thenApply(marked -> accepted(reply));
  }

  private CompletableFuture<HttpResponse> recover(Exchange exchange) {
    return exchange
        .json()
        .thenCompose(body -> loss(exchange, node.operator().recover(missingIn(body))));
  }

  private static CompletableFuture<HttpResponse> loss(
      Exchange exchange, CompletionStage<Loss> answer) {
    return exchange.operate(answer).thenApply(loss -> Json.reply(ClusterJson.of(loss)));
  }

  private static HttpResponse accepted(ObjectNode reply) {
    return Json.reply(reply).withStatus(StatusCodes.ACCEPTED);
  }

  private static Set<NodeId> missingIn(Fields body) {
    Set<NodeId> missing = new HashSet<>();
    for (JsonNode each : body.allowOnly(List.of("missing")).array("missing")) {
      if (!each.isTextual()) {
        throw body.bad("needs a string for each id in 'missing'");
      }
      missing.add(id(each.asText()));
    }
    return missing;
  }

  private static NodeId idIn(Matcher path) {
    return id(new String(Target.decode(path.group("id")), UTF_8));
  }

  private static NodeId id(String text) {
    try {
      return new NodeId(text);
    } catch (IllegalArgumentException e) {
      throw Problem.badRequest(Problem.quote(text) + " is no id: " + e.getMessage());
    }
  }
}
