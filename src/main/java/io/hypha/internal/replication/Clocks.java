package io.hypha.internal.replication;

/** A node's two clocks. Neither orders writes. */
public interface Clocks {
  Clocks SYSTEM =
      new Clocks() {
        @Override
        public long wallMillis() {
          return System.currentTimeMillis();
        }

        @Override
        public long elapsedMillis() {
          return System.nanoTime() / 1_000_000;
        }
      };

  /** Since 1970, for keys' deadlines. It may jump, and differ between nodes. */
  long wallMillis();

  /** Since any fixed instant, for timeouts. It never goes back. */
  long elapsedMillis();
}
