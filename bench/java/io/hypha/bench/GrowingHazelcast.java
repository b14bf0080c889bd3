package io.hypha.bench;

import io.hypha.bench.HazelcastGauges.Question;
import io.hypha.internal.link.Ports;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** {@link HazelcastMember}s, watched through their {@link HazelcastGauges}. */
final class GrowingHazelcast implements GrowingCluster {
  private final Children founders;
  private final Children joiner;
  private final List<Integer> founderPorts =
      Stream.generate(GrowingHazelcast::freePort).limit(FOUNDERS).toList();
  private final int entrance = freePort();
  private final List<Integer> gaugePorts = new ArrayList<>();
  private int launched;
  private long roundsBeforeJoin;

  GrowingHazelcast(Path logs) {
    founders = new Children(logs);
    joiner = new Children(logs);
  }

  @Override
  public String version() {
    return HazelcastDeployment.builtVersion();
  }

  @Override
  public void start() {
    for (int i = 0; i < FOUNDERS; i++) {
      launch(founders, i == 0 ? entrance : freePort(), founderPorts.get(i));
    }
    await(
        "Hazelcast's members serve",
        () ->
            HazelcastDeployment.listens(entrance)
                && IntStream.range(0, FOUNDERS).allMatch(this::answers));
  }

  @Override
  public InetSocketAddress entrance() {
    return new InetSocketAddress(Deployment.HOST, entrance);
  }

  @Override
  public void launchJoiner() {
    roundsBeforeJoin = ask(0, Question.ROUNDS_BEGUN);
    launch(joiner, freePort(), freePort());
  }

  @Override
  public Stage stage() {
    if (ask(0, Question.MEMBERS) <= FOUNDERS) {
      return Stage.OUTSIDE;
    }
    if (ask(0, Question.ROUNDS_BEGUN) == roundsBeforeJoin) {
      return Stage.MEMBER;
    }
    return ask(0, Question.SAFE) == 1 ? Stage.DONE : Stage.MOVING;
  }

  @Override
  public void dismissJoiner() {
    // The process may end before it answers.
    var unused = HazelcastGauges.ask(gaugePorts.remove(JOINER), Question.LEAVE);
    joiner.close();
  }

  @Override
  public boolean isSafe() {
    return IntStream.range(0, gaugePorts.size()).allMatch(this::answers)
        && ask(0, Question.MEMBERS) == gaugePorts.size()
        && ask(0, Question.SAFE) == 1;
  }

  @Override
  public List<ProcessHandle> processes() {
    return Stream.concat(founders.handles().stream(), joiner.handles().stream()).toList();
  }

  @Override
  public long entriesHeld(int node) {
    return ask(node, Question.ENTRIES_HELD);
  }

  @Override
  public long entriesInMemory(int node) {
    await("member " + (node + 1) + " answers", () -> answers(node));
    return ask(node, Question.ENTRIES_IN_MEMORY);
  }

  @Override
  public long entriesMoved() {
    return IntStream.range(0, gaugePorts.size())
        .mapToLong(i -> ask(i, Question.ENTRIES_SENT))
        .sum();
  }

  @Override
  public void close() {
    joiner.close();
    founders.close();
  }

  private void launch(Children among, int resp, int port) {
    int gauges = freePort();
    gaugePorts.add(gauges);
    List<String> flags = List.of(EXACT_COLLECTIONS, HazelcastGauges.flag(gauges));
    among.start(
        "hazelcast" + ++launched, HazelcastDeployment.command(flags, resp, port, founderPorts));
  }

  private boolean answers(int node) {
    return HazelcastGauges.ask(gaugePorts.get(node), Question.MEMBERS).isPresent();
  }

  private long ask(int node, Question question) {
    return HazelcastGauges.ask(gaugePorts.get(node), question)
        .orElseThrow(() -> new RunFailure("member " + (node + 1) + " did not answer " + question));
  }

  private static int freePort() {
    return Ports.freeClusterPort(Deployment.HOST);
  }
}
