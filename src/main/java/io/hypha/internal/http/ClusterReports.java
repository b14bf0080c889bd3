package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.node.Node;
import io.hypha.internal.rebalance.Health;
import io.hypha.internal.rebalance.RebalanceStatus;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The routes that describe the whole cluster. They matter most when it is broken, so where the
 * other nodes cannot be asked they give what this one knows, with the problem beside it.
 */
final class ClusterReports {
  /** What the operator said, or else why it could not. */
  private record Answer<T>(Optional<T> value, Optional<Problem> problem) {}

  private final Node node;

  ClusterReports(Node node) {
    this.node = node;
  }

  List<Route> routes() {
    return List.of(
        report(
            "/health/replication",
            exchange -> health(exchange).thenApply(ClusterReports::describe)),
        report("/cluster/members", exchange -> completedFuture(members())),
        report("/cluster/rebalance", exchange -> progress(exchange).thenApply(this::rebalances)),
        report(
            "/cluster/status",
            exchange -> health(exchange).thenCombine(progress(exchange), this::status)));
  }

  private static Route report(
      String template, Function<Exchange, CompletableFuture<ObjectNode>> report) {
    return Route.of(
        "GET", template, (exchange, path) -> report.apply(exchange).thenApply(Json::reply));
  }

  private CompletableFuture<Answer<Health>> health(Exchange exchange) {
    return ask(exchange, node.operator().health(), Optional::of);
  }

  private CompletableFuture<Answer<RebalanceStatus>> progress(Exchange exchange) {
    return ask(exchange, node.operator().status(), status -> status);
  }

  private static <A, T> CompletableFuture<Answer<T>> ask(
      Exchange exchange, CompletionStage<A> question, Function<A, Optional<T>> value) {
    return exchange
        .operate(question)
        .handle(
            (answer, failure) ->
                failure == null
                    ? new Answer<>(value.apply(answer), Optional.empty())
                    : new Answer<>(Optional.empty(), Optional.of(Problem.of(failure))));
  }

  private static ObjectNode describe(Answer<Health> health) {
    return health
        .value()
        .map(ClusterJson::of)
        .orElseGet(() -> ClusterJson.unknownHealth(health.problem().orElseThrow()));
  }

  private ObjectNode members() {
    ControlLog.View control = node.control();
    List<Departure> departures = node.charter().map(this::departures).orElse(List.of());
    ObjectNode reply = Json.object().put("node", node.self().id().name());
    ArrayNode members = reply.putArray("members");
    for (Member member : node.members()) {
      NodeInfo info = member.node();
      Optional<Departure> departure =
          departures.stream().filter(each -> each.node().id().equals(info.id())).findAny();
      members
          .addObject()
          .put("id", info.id().name())
          .put("state", Json.word(member.state()))
          .put("incarnation", info.incarnation())
          .put("address", info.address().toString())
          .put("zone", info.zone())
          .put("weight", info.weight())
          .put("departure", departure.map(each -> Json.word(each.kind())).orElse(null))
          .put("voter", control.voters().contains(info.id()))
          .put("leader", control.leader().map(NodeInfo::id).equals(Optional.of(info.id())));
    }
    return reply;
  }

  /** A node that has gone and started again is a new one, of which its departure says nothing. */
  private List<Departure> departures(Charter charter) {
    List<NodeInfo> running =
        node.members().stream()
            .filter(member -> member.state() != Member.State.DEAD)
            .map(Member::node)
            .toList();
    return charter.departures().stream()
        .filter(
            each ->
                each.kind() == Departure.Kind.LEAVING
                    || running.stream().noneMatch(run -> isOtherRun(run, each.node())))
        .toList();
  }

  private static boolean isOtherRun(NodeInfo one, NodeInfo other) {
    return one.id().equals(other.id()) && one.incarnation() != other.incarnation();
  }

  /** The charter is read last, so a node that stops meanwhile still tells that it has left. */
  private ObjectNode rebalances(Answer<RebalanceStatus> progress) {
    Charter charter = node.charter().orElseThrow(Problem::noCluster);
    List<ObjectNode> history = history(charter, progress.value());
    ObjectNode reply = Json.object().set("rebalance", history.isEmpty() ? null : history.get(0));
    reply.putArray("history").addAll(history);
    ObjectNode departures = reply.putObject("departures");
    departures(charter)
        .forEach(each -> departures.put(each.node().id().name(), Json.word(each.kind())));
    Json.putIds(reply, "holders", charter.chart().holders());
    reply.put("leader", idOfLeader(node.control()));
    progress.problem().ifPresent(problem -> reply.set("problem", problem.toJson()));
    return reply;
  }

  /**
   * Newest first. A rebalance may have ended, or another begun, while its progress was measured.
   */
  private static List<ObjectNode> history(Charter charter, Optional<RebalanceStatus> latest) {
    Map<Long, ObjectNode> byNumber = new TreeMap<>(Comparator.reverseOrder());
    latest.ifPresent(status -> byNumber.put(status.rebalance().number(), ClusterJson.of(status)));
    boolean reportedRunning = latest.filter(status -> status.rebalance().isRunning()).isPresent();
    for (Rebalance recorded : charter.rebalances()) {
      if (!byNumber.containsKey(recorded.number()) || (reportedRunning && !recorded.isRunning())) {
        byNumber.put(recorded.number(), ClusterJson.of(recorded));
      }
    }
    return List.copyOf(byNumber.values());
  }

  private ObjectNode status(Answer<Health> health, Answer<RebalanceStatus> progress) {
    Charter charter = node.charter().orElseThrow(Problem::noCluster);
    ControlLog.View control = node.control();
    ObjectNode reply =
        members().put("epoch", charter.chart().ringEpoch()).set("health", describe(health));
    List<Health.Share> shares = health.value().map(Health::nodes).orElse(List.of());
    reply.get("members").forEach(member -> putShare((ObjectNode) member, shares));
    ObjectNode log = reply.putObject("control").put("leader", idOfLeader(control));
    Json.putIds(log, "voters", control.voters());
    return reply.set(
        "rebalance", history(charter, progress.value()).stream().findFirst().orElse(null));
  }

  private static @Nullable String idOfLeader(ControlLog.View control) {
    return control.leader().map(leader -> leader.id().name()).orElse(null);
  }

  private static void putShare(ObjectNode member, List<Health.Share> shares) {
    Optional<Health.Share> share =
        shares.stream()
            .filter(each -> each.node().name().equals(member.get("id").asText()))
            .findAny();
    member
        .put("ranges_held", share.map(Health.Share::rangesHeld).orElse(null))
        .put("ranges_owned", share.map(Health.Share::rangesOwned).orElse(null))
        .put("keys", share.map(Health.Share::keys).orElse(null))
        .put("memory_bytes", share.map(Health.Share::bytes).orElse(null));
  }
}
