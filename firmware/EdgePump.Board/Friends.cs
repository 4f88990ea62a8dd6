[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("EdgePump.Board.Tests")]
