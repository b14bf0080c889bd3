package io.hypha.internal.cli;

import static io.hypha.internal.node.Samples.ids;
import static io.hypha.internal.node.Samples.rebalance;
import static io.hypha.internal.node.Samples.run;
import static io.hypha.internal.node.Samples.underWay;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.hypha.Program.Ended;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.cluster.Rebalance.State;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.node.ScriptedOperator;
import io.hypha.internal.rebalance.Health;
import io.hypha.internal.rebalance.Loss;
import io.hypha.internal.rebalance.OperatorException.Kind;
import io.hypha.internal.rebalance.RebalanceStatus;
import io.hypha.internal.rebalance.RepairStatus;
import io.hypha.internal.rebalance.Report;
import io.hypha.internal.rebalance.Vitals;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Ring;
import io.hypha.internal.server.Server;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** The commands that operate a cluster, over HTTP to a node whose cluster follows a script. */
class OperatorCommandsTest {
  private static final Loss LOSS = new Loss(ids("b:1"), ids("local"), 3, 1);
  private static final String COMPLETE = "complete after 2.5s, 1,500 keys and 3.0 MiB moved";

  private final LocalNode node = new LocalNode();
  private final ScriptedOperator operator = node.operator();
  @AutoClose private final Server server = Server.serve(node);

  @Test
  void statusIsUsefulWithoutALeader() {
    node.show(
        List.of(
            new Member(run("b:1", 1), Member.State.DEAD),
            new Member(node.self(), Member.State.ALIVE)));
    node.show(new ControlLog.View(Optional.empty(), ids("b:1", "local")));
    mark("b:1", Departure.Kind.LEAVING);
    record(rebalance(4, State.PENDING, "b:1"));
    operator.status = ScriptedOperator.noLeader();
    operator.health =
        () ->
            new Health(
                1200,
                1,
                0,
                2,
                0,
                256,
                List.of(new Health.Share(node.self().id(), 256, 0, 1200, 2048, Vitals.NONE)));

    Ended ended = hypha("status");

    assertThat(ended.status()).isZero();
    assertThat(ended.out())
        .contains("hypha cluster recover")
        .startsWith(
            """
        Health       critical: 1,200 keys, 2 replicas, 256 critical ranges, 1 under-replicated key
        Ring         epoch 1
        Control log  no leader; voters b:1, local
        Rebalance    rebalance 4 (leave -b:1): pending

        NODE   STATE          ADDRESS         ZONE  RANGES  OWNED  KEYS   MEMORY
        b:1    dead, leaving  127.0.0.1:7355  -     -       -      -      -
        local  alive          127.0.0.1:0     -     256     0      1,200  2.0 KiB
        """);
    assertThat(json(hypha("status --json")).at("/health/status").asText()).isEqualTo("critical");
  }

  @Test
  void statusNamesASkewedClockAndADisputedBucket() {
    var skewed = new Vitals(-5_200, true, Map.of("carts", "resolver"), Vitals.NONE.repair());
    List<Health.Share> shares =
        List.of(
            new Health.Share(new NodeId("b"), 1, 1, 0, 0, skewed),
            new Health.Share(new NodeId("c"), 1, 1, 0, 0, Vitals.NONE));
    operator.health = () -> new Health(0, 0, 0, 2, 0, 0, shares);

    assertThat(hypha("status").out())
        .contains(
            """
            Rebalance    none yet
            Clock        b is 5.2s behind its peers; set its clock
            Bucket       carts is declared differently: consistent on c; resolver on b
            """);
  }

  @Test
  void repairWaitsThroughSilenceAndARestartAndCountsOnlyItsOwnWork() {
    operator.repair = () -> repairs(report("a", 1, 0, 100), report("b", 1, 0, 100));
    var looks =
        List.of(
                repairs(report("a", 1, 0, 130)),
                repairs(report("b", 2, 9, 5)),
                repairs(report("b", 2, 0, 7)))
            .iterator();
    operator.repairStatus = looks::next;

    Ended ended = hypha("repair");

    assertThat(ended.status()).as(ended.err()).isZero();
    assertThat(ended.out())
        .contains(
            "a     30 ",
            "b     7 ",
            "37 comparisons, 37 keys repaired, 37 B sent.",
            "No answer from c.");
  }

  @Test
  void repairThatStandsStillFailsAndNamesTheNode() {
    operator.repair = () -> repairs(report("a", 1, 0, 0), report("b", 1, 0, 0));
    operator.repairStatus = () -> repairs(report("a", 1, 0, 1), report("b", 1, 3, 0));
    RepairCommand repair =
        CommandLine.populateCommand(
            new RepairCommand(Duration.ofMillis(300)), "--json", "--url", url());

    assertThatThrownBy(repair::call).hasMessageStartingWith("no progress for 0.3s on b;");
  }

  @Test
  void startFollowsItsOwnRebalanceThroughAChangeOfLeader() {
    operator.start = () -> record(rebalance(1, State.PENDING));
    script(
        () -> underWay(rebalance(1, State.STREAMING)),
        ScriptedOperator.noLeader(),
        then(
            () -> {
              record(rebalance(1, State.COMPLETE));
              record(rebalance(2, State.FAILED));
            }));

    assertThat(hypha("rebalance start"))
        .isEqualTo(
            new Ended(
                0,
                """
        rebalance 1 (manual): streaming, 25%, 1,500 of 6,000 keys, 3.0 MiB of 12.0 MiB, 8s left
        waiting: the control log has no leader
        rebalance 1 (manual): complete after 2.5s, 1,500 keys and 3.0 MiB moved
        """,
                ""));
    assertThat(
            hypha("rebalance history")
                .out()
                .lines()
                .skip(1)
                .map(line -> line.replaceAll(" +", " ")))
        .containsExactly(
            "2 failed manual 1970-01-01T00:00:01Z 2.5s 1,500 3.0 MiB no progress for 30s",
            "1 complete manual 1970-01-01T00:00:01Z 2.5s 1,500 3.0 MiB");
  }

  @Test
  void onlyACommandThatFollowsARebalanceFailsWithIt() {
    assertThat(hypha("rebalance status --json")).isEqualTo(new Ended(0, "{}\n", ""));
    operator.start = () -> record(rebalance(1, State.PENDING));
    assertThat(hypha("rebalance start --no-wait"))
        .isEqualTo(new Ended(0, "rebalance 1 (manual): pending\n", ""));

    operator.start = ScriptedOperator.failing(Kind.REFUSED, "rebalance 1 is\033[2J running");
    assertThat(hypha("rebalance start"))
        .isEqualTo(new Ended(1, "", "hypha: rebalance 1 is [2J running\n"));

    script(Optional::empty, Optional::empty, then(() -> record(rebalance(1, State.CANCELLED))));
    Ended watched = hypha("rebalance status --watch --json");
    assertThat(watched.status()).isEqualTo(1);
    assertThat(watched.err()).isEqualTo("hypha: rebalance 1 was cancelled: no progress for 30s\n");
    assertThat(json(watched).get("state").asText()).isEqualTo("cancelled");

    operator.cancel = () -> rebalance(1, State.CANCELLED);
    assertThat(hypha("rebalance cancel").status()).isZero();
    assertThat(hypha("rebalance status --watch").status()).isZero();
    assertThat(hypha("rebalance").status()).isEqualTo(2);
    assertThat(hypha("node leave a/b").status()).isEqualTo(2);
  }

  @Test
  void followerGivesUpOnAClusterThatStaysLeaderless() {
    record(rebalance(1, State.STREAMING));
    node.show(new ControlLog.View(Optional.empty(), List.of()));
    Remote remote = CommandLine.populateCommand(new Remote(), "--json", "--url", url());

    assertThatThrownBy(() -> new Follower(remote, Duration.ofMillis(300)).toEnd(1))
        .hasMessageContainingAll("no leader", "may still go on");
  }

  @Test
  void leaveIsNotMisledByAnEarlierFailureOrByAMarkThatComesLate() {
    record(rebalance(1, State.FAILED, "b:1"));
    script(
        Optional::empty,
        Optional::empty,
        then(() -> mark("b:1", Departure.Kind.LEAVING)),
        then(() -> record(rebalance(2, State.COMPLETE, "b:1"))),
        then(() -> mark("b:1", Departure.Kind.LEFT)));

    Ended ended = hypha("node leave b:1");

    assertThat(ended.status()).isZero();
    assertThat(ended.out()).contains(COMPLETE).endsWith("Node b:1 has left.\n");
    assertThat(node.charter().orElseThrow().departures().get(0).kind())
        .isEqualTo(Departure.Kind.LEFT);
  }

  @Test
  void leaveThatFailsGivesTheRebalancesReason() {
    operator.leave = id -> record(rebalance(1, State.FAILED, "b:1"));

    Ended ended = hypha("node leave b:1");

    assertThat(ended.status()).isEqualTo(1);
    assertThat(ended.err())
        .isEqualTo("hypha: node b:1 stays, since rebalance 1 failed: no progress for 30s\n");
  }

  @Test
  void leaveOfTheNodeThatAnswersSucceedsThoughItStopsBeforeItSaysSo() {
    operator.leave = id -> mark("local", Departure.Kind.LEAVING);
    Chart others = Chart.of(new Ring(2, Collections.nCopies(256, ids("b:1"))));
    script(
        Optional::empty,
        then(
            () -> {
              node.amend(draft -> draft.chart(others));
              node.dismissed().complete(null);
            }));

    assertThat(json(hypha("node leave local --json")).get("departure").asText()).isEqualTo("left");
  }

  @Test
  void nodeThatStopsWithRangesHasNotLeftThoughARebalanceCompleted() {
    operator.leave = id -> mark("local", Departure.Kind.LEAVING);
    script(
        Optional::empty,
        then(
            () -> {
              record(rebalance(1, State.COMPLETE, "local"));
              new Thread(server::close).start();
            }));

    Ended ended = hypha("node leave local");

    assertThat(ended.status()).isEqualTo(1);
    assertThat(ended.err()).contains("stopped answering before it had left");
  }

  @Test
  void removeWaitsOutAnotherRebalanceAndFollowsTheReplacement() {
    record(rebalance(1, State.STREAMING));
    operator.remove = id -> LOSS;
    script(
        Optional::empty,
        then(() -> record(rebalance(1, State.FAILED))),
        Optional::empty,
        then(() -> record(rebalance(2, State.COMPLETE, "b:1"))));

    assertThat(hypha("node remove b:1"))
        .isEqualTo(
            new Ended(
                0,
                """
        Node b:1 is removed.
        The latest writes may be lost in 3 ranges without an intact majority.
        Every key is lost in 1 range with no copy left.
        rebalance 2 (leave -b:1): complete after 2.5s, 1,500 keys and 3.0 MiB moved
        """,
                ""));
  }

  @Test
  void removeThatNoRebalanceFollowsIsNoFailure() {
    operator.remove = id -> new Loss(ids("b:1"), ids("local"), 0, 0);

    Ended ended = hypha("node remove b:1");

    assertThat(ended.status()).isZero();
    assertThat(ended.out())
        .contains("Every range keeps an intact majority", "No rebalance has begun");
  }

  @Test
  void recoverGivesUpExactlyTheNodesThatItShowed() {
    List<Set<NodeId>> asked = new CopyOnWriteArrayList<>();
    operator.planRecovery = () -> LOSS;
    operator.recover =
        missing -> {
          asked.add(missing);
          return LOSS;
        };

    assertThat(hypha("cluster recover --dry-run").out())
        .contains("Missing: b:1", "3 ranges", "Nothing was changed");
    assertThat(asked).isEmpty();
    assertThat(hypha("cluster recover --yes").out()).containsSubsequence("3 ranges", "Recovered");
    assertThat(asked).containsExactly(Set.copyOf(LOSS.missing()));
  }

  /** Each look at the rebalances takes the next step. After the last the leader adds nothing. */
  @SafeVarargs
  @SuppressWarnings("varargs")
  private void script(Supplier<Optional<RebalanceStatus>>... steps) {
    AtomicInteger looks = new AtomicInteger();
    operator.status =
        () -> {
          int look = looks.getAndIncrement();
          return look < steps.length ? steps[look].get() : Optional.empty();
        };
  }

  private static Supplier<Optional<RebalanceStatus>> then(Runnable change) {
    return () -> {
      change.run();
      return Optional.empty();
    };
  }

  private static RepairStatus repairs(Report... nodes) {
    return new RepairStatus(List.of(nodes), ids("c"));
  }

  private static Report report(String id, int incarnation, int repairing, long count) {
    var repair = new Vitals.Repair(repairing, 0, count, count, count);
    return new Report(run(id, incarnation), 1, List.of(), new Vitals(0, false, Map.of(), repair));
  }

  private Rebalance record(Rebalance rebalance) {
    node.amend(draft -> draft.rebalance(rebalance));
    return rebalance;
  }

  private void mark(String id, Departure.Kind kind) {
    node.amend(draft -> draft.departures(List.of(new Departure(run(id, 1), kind))));
  }

  private String url() {
    return server.http().orElseThrow().toString();
  }

  private Ended hypha(String arguments) {
    PrintStream realOut = System.out;
    PrintStream realErr = System.err;
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    System.setOut(new PrintStream(out, true, UTF_8));
    System.setErr(new PrintStream(err, true, UTF_8));
    try {
      int status = Main.run((arguments + " --url " + url()).split(" ", -1));
      return new Ended(status, out.toString(UTF_8), err.toString(UTF_8));
    } finally {
      System.setOut(realOut);
      System.setErr(realErr);
    }
  }

  private static JsonNode json(Ended ended) {
    assertThat(ended.out()).as(ended.err()).hasLineCount(1);
    return assertDoesNotThrow(() -> new ObjectMapper().readTree(ended.out()));
  }
}
