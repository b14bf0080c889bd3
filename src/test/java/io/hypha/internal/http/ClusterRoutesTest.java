package io.hypha.internal.http;

import static io.hypha.internal.node.Samples.ids;
import static io.hypha.internal.node.Samples.rebalance;
import static io.hypha.internal.node.Samples.run;
import static io.hypha.internal.node.Samples.underWay;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.Rebalance.State;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.node.ScriptedOperator;
import io.hypha.internal.rebalance.Health;
import io.hypha.internal.rebalance.Loss;
import io.hypha.internal.rebalance.OperatorException.Kind;
import io.hypha.internal.rebalance.Vitals;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClusterRoutesTest {
  private static final Loss LOSS = new Loss(ids("10.0.0.2:7355"), ids("local"), 3, 1);
  private static final Health DEGRADED =
      new Health(
          100,
          40,
          2,
          3,
          7,
          0,
          List.of(new Health.Share(new NodeId("local"), 256, 90, 100, 4096, Vitals.NONE)));

  @AutoClose private static final Served HTTP = new Served();

  private final LocalNode node = HTTP.node;
  private ScriptedOperator operator;

  @BeforeEach
  void forgetEarlierTests() {
    node.reset();
    operator = node.operator();
  }

  @Test
  void replicationIsAlwaysAnsweredWithItsStatusInTheBody() throws IOException {
    operator.health = () -> DEGRADED;
    assertJson(
        get("/health/replication"),
        """
        {'status':'degraded','total_keys':100,'under_replicated':40,'over_replicated':2,
         'target_replicas':3,'cluster_size':1,'degraded_ranges':7,'critical_ranges':0,
         'nodes':[{'id':'local','clock_skew_ms':0,'clock_skewed':false}],'disputed_buckets':{}}""");

    operator.health = ScriptedOperator.failing(Kind.UNAVAILABLE, "no cluster yet");
    JsonNode unknown = get("/health/replication");
    assertThat(unknown.get("status").asText()).isEqualTo("critical");
    assertThat(unknown.get("total_keys").isNull()).isTrue();
    assertThat(unknown.at("/problem/detail").asText()).isEqualTo("no cluster yet");
  }

  @Test
  void runningRebalanceHasItsProgressAndLeadsTheHistory() throws IOException {
    assertJson(
        get("/cluster/rebalance"),
        "{'rebalance':null,'history':[],'departures':{},'holders':['local'],'leader':'local'}");

    node.amend(draft -> draft.rebalance(rebalance(1, State.FAILED)));
    operator.status = () -> underWay(rebalance(2, State.STREAMING, "b"));
    JsonNode reply = get("/cluster/rebalance");

    assertJson(
        reply.get("rebalance"),
        """
        {'number':2,'state':'streaming','cause':'leave','joining':[],'leaving':['b'],
         'started_at':'1970-01-01T00:00:01Z','ended_at':null,'reason':null,
         'copies':4,'keys':1500,'bytes':3145728,'total':{'copies':16,'keys':6000,'bytes':12582912},
         'percent':25,'seconds_left':8}""");
    assertThat(reply.get("history").findValuesAsText("state"))
        .containsExactly("streaming", "failed");
    assertThat(reply.at("/history/1/reason").asText()).isEqualTo("no progress for 30s");
  }

  @Test
  void rebalanceThatHasEndedIsNeverShownRunningAgain() throws IOException {
    operator.status = () -> underWay(rebalance(1, State.COMMITTING));
    node.amend(draft -> draft.rebalance(rebalance(1, State.COMPLETE)));

    assertThat(get("/cluster/rebalance").at("/rebalance/percent").asInt()).isEqualTo(100);
  }

  @Test
  void reportsOutliveTheLeader() throws IOException {
    node.amend(draft -> draft.rebalance(rebalance(1, State.STREAMING)));
    node.show(
        List.of(
            new Member(run("b", 1), Member.State.DEAD),
            new Member(node.self(), Member.State.ALIVE)));
    node.show(new ControlLog.View(Optional.empty(), ids("b", "local")));
    operator.status = ScriptedOperator.noLeader();
    operator.health = () -> DEGRADED;

    assertThat(get("/cluster/rebalance").at("/problem/status").asInt()).isEqualTo(503);
    JsonNode status = get("/cluster/status");
    assertJson(status.get("control"), "{'leader':null,'voters':['b','local']}");
    assertThat(status.at("/rebalance/state").asText()).isEqualTo("streaming");
    assertThat(status.get("members").findValuesAsText("ranges_owned"))
        .containsExactly("null", "90");
  }

  @Test
  void membersShowWhoVotesLeadsAndGoesButNotTheDepartureOfAnEarlierRun() throws IOException {
    node.show(
        Stream.of(run("b", 2), run("c", 2), run("d", 1), node.self())
            .map(run -> new Member(run, Member.State.ALIVE))
            .toList());
    node.show(new ControlLog.View(Optional.of(node.self()), ids("b", "local")));
    node.amend(
        draft ->
            draft.departures(
                List.of(
                    new Departure(run("b", 1), Departure.Kind.LEAVING),
                    new Departure(run("c", 1), Departure.Kind.LEFT),
                    new Departure(run("d", 1), Departure.Kind.LEFT))));

    JsonNode members = get("/cluster/members").get("members");
    assertThat(members.findValuesAsText("departure"))
        .containsExactly("leaving", "null", "left", "null");
    assertThat(members.findValuesAsText("voter")).containsExactly("true", "false", "false", "true");
    assertThat(members.findValuesAsText("leader"))
        .containsExactly("false", "false", "false", "true");
    assertJson(get("/cluster/rebalance").get("departures"), "{'b':'leaving','d':'left'}");
  }

  @Test
  void onlyAMovingRangeHasATarget() throws IOException {
    Chart chart = node.charter().orElseThrow().chart();
    List<List<NodeId>> target = new ArrayList<>(chart.ring().replicas());
    target.set(1, ids("b"));
    node.amend(draft -> draft.chart(chart.aimedAt(target)));

    JsonNode ring = get("/cluster/ring");
    assertThat(ring.get("epoch").asLong()).isEqualTo(chart.ringEpoch());
    assertThat(ring.findValues("target")).hasSize(1);
    assertJson(
        ring.at("/ranges/1"), "{'range':1,'owner':'local','replicas':['local'],'target':['b']}");
  }

  @Test
  void rebalanceIsStartedAndCancelled() throws IOException {
    operator.start = () -> rebalance(3, State.PENDING);
    operator.cancel = () -> rebalance(3, State.CANCELLED);

    assertThat(HTTP.post("/cluster/rebalance", "").is(202).text()).contains("pending");
    HTTP.post("/cluster/rebalance", "{}").is(202);
    HTTP.post("/cluster/rebalance", "{'force':true}").isProblem(400, "it takes none");
    assertThat(HTTP.call("DELETE /cluster/rebalance").is(200).text()).contains("cancelled");
  }

  @ParameterizedTest
  @CsvSource({"UNKNOWN, 404", "REFUSED, 409", "UNAVAILABLE, 503", "IN_DOUBT, 504"})
  void refusalIsAProblemWithTheOperatorsReason(Kind kind, int status) throws IOException {
    operator.start = ScriptedOperator.failing(kind, "rebalance 3 is running");

    HTTP.post("/cluster/rebalance", "").isProblem(status, "rebalance 3 is running");
  }

  @Test
  void nodeIsNamedWithItsColonsPlainOrEncoded() throws IOException {
    List<NodeId> asked = new CopyOnWriteArrayList<>();
    operator.leave = asked::add;
    operator.remove = id -> new Loss(List.of(id), ids("local"), 3, 1);

    HTTP.post("/cluster/members/10.0.0.2:7355/leave", "").is(202);
    HTTP.post("/cluster/members/%3A%3A1%3A7355/leave", "").is(202);
    HTTP.post("/cluster/members/a%20b/leave", "").isProblem(400, "'a b' is no id");
    HTTP.post("/cluster/members/b/leave", "", "Origin: http://other.test").is(403);
    assertThat(asked).isEqualTo(ids("10.0.0.2:7355", "::1:7355"));
    assertJson(
        HTTP.post("/cluster/members/b:1/remove", "").is(200).json(),
        "{'missing':['b:1'],'survivors':['local'],'weakened_ranges':3,'emptied_ranges':1}");
  }

  @Test
  void recoveryMustNameTheNodesThatItGivesUp() throws IOException {
    List<Set<NodeId>> asked = new CopyOnWriteArrayList<>();
    operator.planRecovery = () -> LOSS;
    operator.recover =
        missing -> {
          asked.add(missing);
          return LOSS;
        };

    assertJson(get("/cluster/recovery").get("missing"), "['10.0.0.2:7355']");
    HTTP.post("/cluster/recovery", "").is(400);
    HTTP.post("/cluster/recovery", "{}").isProblem(400, "'missing'");
    HTTP.post("/cluster/recovery", "{'missing':[7]}").isProblem(400, "a string for each id");
    HTTP.post("/cluster/recovery", "{'missing':['10.0.0.2:7355']}").is(200);
    assertThat(asked).containsExactly(Set.copyOf(LOSS.missing()));
  }

  private static JsonNode get(String path) throws IOException {
    return HTTP.call("GET " + path).is(200).json();
  }

  private static void assertJson(JsonNode actual, String expected) {
    assertThat(actual).isEqualTo(Json.read(expected.replace('\'', '"').getBytes(UTF_8)));
  }
}
