package io.hypha.internal.replication;

/** What a replica's word is worth. Within one run of a node it only moves down this list. */
enum Standing {
  /** It restarted empty, and does not know what it promised or acknowledged before. */
  LOST,
  /** It has learned a ballot as high as any that it helped to win, but lacks that owner's data. */
  CATCHING_UP,
  /** It has everything that it ever acknowledged. Only voters count towards a majority. */
  VOTER
}
