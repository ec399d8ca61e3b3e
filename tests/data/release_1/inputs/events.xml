<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="events">
    <define-gate name="top"><or><gate name="vote"/><gate name="pumps"/></or></define-gate>
    <define-gate name="vote">
      <atleast min="2"><basic-event name="worn"/><basic-event name="mended"/><basic-event name="tested"/></atleast>
    </define-gate>
    <define-gate name="pumps"><and><basic-event name="p1"/><basic-event name="p2"/><house-event name="on"/></and></define-gate>
  </define-fault-tree>
  <define-CCF-group name="shared" model="beta-factor">
    <members><basic-event name="p1"/><basic-event name="p2"/></members>
    <distribution><exponential><float value="1e-5"/><system-mission-time/></exponential></distribution>
    <factor level="2"><float value="0.1"/></factor>
  </define-CCF-group>
</opsa-mef>
