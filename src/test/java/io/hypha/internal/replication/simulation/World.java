package io.hypha.internal.replication.simulation;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Simulated time, and all the randomness of one run. */
final class World {
  private static final long CHECK_MILLIS = 16;

  private record Event(long at, long order, Runnable action) {}

  final Random random;
  private final boolean traced;
  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::order));
  private long now;
  private long scheduled;
  private long steps;

  World(long seed, boolean traced) {
    // Neighbouring seeds would give Random nearly the same first values.
    this.random = new Random(new SplittableRandom(seed).nextLong());
    this.traced = traced;
  }

  long now() {
    return now;
  }

  /** A new instant, later than every earlier one, for ordering calls and answers. */
  long step() {
    return ++steps;
  }

  void after(long millis, Runnable action) {
    events.add(new Event(now + millis, scheduled++, action));
  }

  /** Runs events until a condition holds, and says whether it did within the time. */
  boolean runUntil(BooleanSupplier done, long millis) {
    long end = now + millis;
    while (!events.isEmpty() && events.element().at() <= end) {
      Event event = events.remove();
      boolean timePassed = event.at() / CHECK_MILLIS > now / CHECK_MILLIS;
      now = event.at();
      event.action().run();
      if (timePassed && done.getAsBoolean()) {
        return true;
      }
    }
    now = end;
    return done.getAsBoolean();
  }

  void runFor(long millis) {
    runUntil(() -> false, millis);
  }

  boolean chance(double probability) {
    return probability > 0 && random.nextDouble() < probability;
  }

  <T> T anyOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** From 1 to {@code most}, with every order of magnitude as likely as the next. */
  long anyScale(long most) {
    return (long) StrictMath.pow((double) most + 1, random.nextDouble());
  }

  void trace(Supplier<String> line) {
    if (traced) {
      System.out.printf("%6d %s%n", now, line.get());
    }
  }
}
