"""What a method shows beside what all do, in the module that has the name of the method's."""
