package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Get;
import io.hypha.internal.command.Increment;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.Remove;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A key that takes sets, set-if-absent, compare-and-set, increments, deletes and reads, at QUORUM
 * and ALL. Its history must be linearizable.
 */
final class Register implements Subject {
  /** A value with a deadline may vanish at any moment, as the clocks disagree; but only once. */
  private record State(String value, boolean mortal) {
    static final State ABSENT = new State("", false);

    Stream<State> nowOrExpired() {
      return mortal ? Stream.of(this, ABSENT) : Stream.of(this);
    }
  }

  private record Action(
      Exchange exchange, Function<State, State> change, Function<State, String> returns) {}

  /** Between the values of two writes; more than a run's increments. */
  private static final int SPACING = 1_000;

  private static final int MAX_OPEN = 8;

  private final World world;
  private final RangeId range;
  private final byte[] key;
  private final List<Action> actions = new ArrayList<>();

  Register(World world, RangeId range, String key) {
    this.world = world;
    this.range = range;
    this.key = bytes(key);
  }

  @Override
  public RangeId range() {
    return range;
  }

  @Override
  public boolean isFull() {
    return actions.stream()
            .map(Action::exchange)
            .filter(each -> !each.isAnswered() && each.via.isAlive())
            .count()
        >= MAX_OPEN;
  }

  @Override
  public Exchange request(NodeRun via) {
    Level level = world.chance(0.1) ? Level.ALL : Level.QUORUM;
    State fresh = new State(Integer.toString((actions.size() + 1) * SPACING), world.chance(0.2));
    Lifetime lifetime =
        fresh.mortal() ? Lifetime.ofMillis(world.anyScale(5_000)) : Lifetime.FOREVER;
    byte[] value = bytes(fresh.value());
    String seen = lastSeen();
    return switch (world.random.nextInt(10)) {
      case 0 -> send(via, level, new Put(key, value, lifetime), state -> fresh, null);
      case 1 ->
          send(
              via,
              level,
              new Put(key, value, lifetime, Condition.ALWAYS, true),
              state -> fresh,
              State::value);
      case 2 ->
          send(
              via,
              level,
              new Put(key, value, lifetime, Condition.ABSENT, true),
              state -> state.equals(State.ABSENT) ? fresh : state,
              State::value);
      case 3 ->
          send(
              via,
              level,
              new Put(key, value, lifetime, Condition.valueEquals(bytes(seen)), true),
              state -> state.value().equals(seen) ? fresh : state,
              State::value);
      case 4 ->
          send(
              via,
              level,
              new Remove(key, Condition.ALWAYS, true),
              state -> State.ABSENT,
              State::value);
      case 5 ->
          send(
              via,
              level,
              new Increment(key, 1, 100),
              Register::increment,
              state -> increment(state).value());
      default -> read(via, level);
    };
  }

  @Override
  public Exchange read(NodeRun via, Level level) {
    return send(via, level, new Get(key), state -> state, State::value);
  }

  @Override
  public void check(String last, boolean lossReported) {
    if (lossReported) {
      return;
    }
    Set<Long> seen =
        actions.stream()
            .map(action -> returned(action.exchange()))
            .filter(value -> !value.isEmpty())
            .map(Register::origin)
            .collect(Collectors.toSet());
    List<Linearizability.Step<State>> steps =
        actions.stream()
            .filter(
                action ->
                    action.exchange().succeeded()
                        || (action.exchange().operation.isWrite()
                            && !action.exchange().wasRefused()))
            .map(action -> action.exchange().succeeded() ? certain(action) : doubtful(action, seen))
            .toList();
    assertThat(Linearizability.holds(State.ABSENT, steps))
        .withFailMessage(
            () ->
                actions.stream()
                    .map(action -> action.exchange().toString())
                    .collect(Collectors.joining("\n", "no linear order was found for:\n", "")))
        .isTrue();
    checkVersions();
  }

  /** An ETag or a compare-and-set by version relies on this. */
  private void checkVersions() {
    Map<Long, String> values = new HashMap<>();
    for (Action action : actions) {
      if (action.exchange().outcome instanceof Result.Found found) {
        String value = action.exchange().found();
        assertThat(values.computeIfAbsent(found.entry().version(), version -> value))
            .as("the one value of a version")
            .isEqualTo(value);
      }
    }
  }

  private Exchange send(
      NodeRun via,
      Level level,
      KeyOperation operation,
      Function<State, State> change,
      Function<State, String> returns) {
    Exchange exchange = new Exchange(world, via, range, operation, level);
    actions.add(new Action(exchange, change, returns));
    return exchange;
  }

  private String lastSeen() {
    for (int i = actions.size() - 1; i >= 0; i--) {
      if (!actions.get(i).exchange().found().isEmpty()) {
        return actions.get(i).exchange().found();
      }
    }
    return "none";
  }

  private static Linearizability.Step<State> certain(Action action) {
    Exchange exchange = action.exchange();
    String returned = returned(exchange);
    return new Linearizability.Step<>(
        exchange.calledAt,
        exchange.answeredAt,
        exchange,
        state ->
            state
                .nowOrExpired()
                .filter(
                    before ->
                        action.returns() == null || action.returns().apply(before).equals(returned))
                .map(action.change())
                .toList());
  }

  /** A value that nobody saw matters only if it expired, which makes its write a delete. */
  private static Linearizability.Step<State> doubtful(Action action, Set<Long> seen) {
    Exchange exchange = action.exchange();
    Object kind = exchange.operation.getClass();
    Function<State, Stream<State>> change = action.change().andThen(Stream::of);
    if (exchange.operation instanceof Put put) {
      String value = Exchange.text(put.value());
      if (seen.contains(origin(value))) {
        kind = exchange;
      } else {
        boolean mortal = !put.lifetime().equals(Lifetime.FOREVER);
        kind = mortal && put.condition().equals(Condition.ALWAYS) ? Remove.class : exchange;
        change =
            before ->
                mortal && action.change().apply(before).value().equals(value)
                    ? Stream.of(State.ABSENT)
                    : Stream.empty();
      }
    }
    Function<State, Stream<State>> effect = change;
    return new Linearizability.Step<>(
        exchange.calledAt,
        Linearizability.Step.IN_DOUBT,
        kind,
        state -> state.nowOrExpired().flatMap(effect).toList());
  }

  private static String returned(Exchange exchange) {
    return exchange.outcome instanceof Result.Int sum && exchange.operation instanceof Increment
        ? Long.toString(sum.value())
        : exchange.found();
  }

  /** Names the write that a value came from, through any increments. */
  private static long origin(String value) {
    return Long.parseLong(value) / SPACING;
  }

  private static State increment(State state) {
    long before = state.value().isEmpty() ? 0 : Long.parseLong(state.value());
    return new State(Long.toString(before + 1), state.mortal());
  }
}
