// These tests mostly wait for stations and servers in real time, so more of them can run at once than there are cores.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]
