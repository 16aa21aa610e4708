"""Everything that turns an `Instance` into designs."""
